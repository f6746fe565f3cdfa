// SPDX-License-Identifier: MIT
#include "chain/montage.h"

#include <math.h>

// Weights are given to three decimals.
#define NEGLIGIBLE 1e-4

// Leads that assume different placements of the wires cannot be made from one another.
enum placement { PLACED_STANDARD, PLACED_FRANK, PLACED_NEHB };

// Independent channels, reduced by Gaussian elimination.
struct basis {
	unsigned n;
	struct row {
		double weights[ECG_N_ELECTRODES];
		double shares[ECG_MAX_LEADS]; // the sum of channels that has those weights
		unsigned pivot;
	} rows[ECG_N_ELECTRODES];
};

struct plan {
	const struct ecg_input_format *input;
	struct ecg_montage montage;
	uint32_t passed; // channels that come out as they are
};

static enum placement placement_of(enum ecg_lead_id id)
{
	if (id >= ECG_LEAD_X && id <= ECG_LEAD_Z)
		return PLACED_FRANK;
	return id >= ECG_LEAD_NEHB_D && id <= ECG_LEAD_NEHB_J ? PLACED_NEHB : PLACED_STANDARD;
}

// Takes from a lead all that the basis can make. Returns whether something is left.
static bool reduce(const struct basis *basis, const struct ecg_lead *lead, struct row *row)
{
	*row = (struct row){0};
	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++)
		row->weights[e] = lead->weights[e];
	for (const struct row *known = basis->rows; known < basis->rows + basis->n; known++) {
		double factor = row->weights[known->pivot] / known->weights[known->pivot];

		for (unsigned e = 0; e < ECG_N_ELECTRODES; e++)
			row->weights[e] -= factor * known->weights[e];
		for (unsigned c = 0; c < ECG_MAX_LEADS; c++)
			row->shares[c] -= factor * known->shares[c];
	}
	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++)
		if (fabs(row->weights[e]) > fabs(row->weights[row->pivot]))
			row->pivot = e;
	return fabs(row->weights[row->pivot]) > NEGLIGIBLE;
}

// Channels are taken in the order of their ids, so that I and II are preferred.
static void find_basis(const struct ecg_input_format *input, enum placement placement,
		       struct basis *basis)
{
	basis->n = 0;
	for (unsigned id = 0; id <= ECG_LEAD_OTHER; id++) {
		for (unsigned c = 0; c < input->n_channels; c++) {
			const struct ecg_lead *channel = &input->channels[c];
			struct row row;

			if (channel->id != id ||
			    (!input->wired && placement_of(channel->id) != placement) ||
			    !reduce(basis, channel, &row))
				continue;
			row.shares[c] = 1;
			basis->rows[basis->n++] = row;
		}
	}
}

static void add(struct plan *plan, const struct ecg_lead *lead, const double *shares)
{
	struct ecg_montage *montage = &plan->montage;
	unsigned index = montage->n_leads++;

	montage->leads[index] = *lead;
	for (unsigned c = 0; c < montage->n_channels; c++) {
		if (fabs(shares[c]) < NEGLIGIBLE)
			continue;
		LANE(montage->shares[c], index) = (float)shares[c];
		montage->users[c][index] = UINT8_MAX;
		if (fabs(shares[c]) > fabs(shares[montage->main_channel[index]]))
			montage->main_channel[index] = c;
	}
}

static void pass_through(struct plan *plan, unsigned channel)
{
	double shares[ECG_MAX_LEADS] = {0};

	shares[channel] = 1;
	add(plan, &plan->input->channels[channel], shares);
	plan->passed |= BIT(channel);
}

static bool derive(struct plan *plan, const struct ecg_lead *lead, enum placement placement)
{
	struct basis basis;
	struct row row;

	find_basis(plan->input, placement, &basis);
	if (!ecg_lead_electrodes(lead) || reduce(&basis, lead, &row))
		return false;
	for (unsigned c = 0; c < ECG_MAX_LEADS; c++)
		row.shares[c] = -row.shares[c];
	add(plan, lead, row.shares);
	return true;
}

// A file's own column comes first. Failing that, asking for Frank's or Nehb's leads says that
// the wires were placed for them, whatever the columns are called.
static bool provide(struct plan *plan, const struct ecg_lead *lead)
{
	const struct ecg_input_format *input = plan->input;

	for (unsigned c = 0; !input->wired && c < input->n_channels; c++) {
		if (input->channels[c].id == lead->id &&
		    (lead->id != ECG_LEAD_OTHER || !strcmp(input->channels[c].name, lead->name))) {
			pass_through(plan, c);
			return true;
		}
	}
	return derive(plan, lead, placement_of(lead->id)) || derive(plan, lead, PLACED_STANDARD);
}

static int provide_all(struct plan *plan, const struct ecg_lead *leads, unsigned n,
		       struct ecg_error *error)
{
	for (unsigned i = 0; i < n; i++)
		if (!provide(plan, &leads[i]))
			return ecg_fail(error, -EINVAL,
					"lead %s cannot be made from the channels of this source",
					leads[i].name);
	return 0;
}

static int plan_three(struct plan *plan, enum ecg_lead_id first, struct ecg_error *error)
{
	const struct ecg_lead leads[] = {ecg_lead_from_id(first), ecg_lead_from_id(first + 1),
					 ecg_lead_from_id(first + 2)};

	return provide_all(plan, leads, ARRAY_SIZE(leads), error);
}

static void plan_twelve(struct plan *plan, const struct ecg_settings *settings)
{
	static const enum ecg_lead_id cabrera[] = {ECG_LEAD_AVL, ECG_LEAD_I,   ECG_LEAD_MINUS_AVR,
						   ECG_LEAD_II,	 ECG_LEAD_AVF, ECG_LEAD_III};
	const struct ecg_input_format *input = plan->input;
	struct ecg_montage *montage = &plan->montage;
	uint32_t used = 0;

	for (unsigned i = 0; i < ARRAY_SIZE(cabrera); i++) {
		bool reordered = settings->lead_system == ECG_LEADS_CABRERA;
		struct ecg_lead lead = ecg_lead_from_id(reordered ? cabrera[i] : ECG_LEAD_I + i);

		provide(plan, &lead);
	}
	for (unsigned i = 0; i < ARRAY_SIZE(settings->chest_leads); i++) {
		struct ecg_lead lead = ecg_lead_from_id(settings->chest_leads[i]);

		memcpy(lead.weights, ecg_lead_from_id(ECG_LEAD_V1 + i).weights,
		       sizeof(lead.weights));
		if (provide(plan, &lead))
			used |= BIT(montage->main_channel[montage->n_leads - 1]);
	}
	if (montage->n_leads == ECG_N_STANDARD_LEADS || (input->wired && montage->n_leads > 0))
		return;

	// Short of the twelve, whatever else there is comes along.
	used |= plan->passed;
	for (unsigned c = 0; c < input->n_channels && montage->n_leads < ECG_MAX_LEADS; c++) {
		enum ecg_lead_id id = input->channels[c].id;

		if (!(used & BIT(c)) && id != ECG_LEAD_AVR && id != ECG_LEAD_MINUS_AVR)
			pass_through(plan, c);
	}
}

int ecg_montage_plan(const struct ecg_chain_config *config, struct ecg_montage *ret,
		     struct ecg_error *error)
{
	struct plan plan = {
		.input = &config->input,
		.montage = {.n_channels = config->input.n_channels, .wired = config->input.wired},
	};
	struct ecg_montage *montage = &plan.montage;
	int r = 0;

	switch (config->settings.lead_system) {
	case ECG_LEADS_FRANK:
		r = plan_three(&plan, ECG_LEAD_X, error);
		break;
	case ECG_LEADS_NEHB:
		r = plan_three(&plan, ECG_LEAD_NEHB_D, error);
		break;
	case ECG_LEADS_CUSTOM:
		if (config->n_custom_leads == 0 || config->n_custom_leads > ECG_MAX_LEADS)
			return ecg_fail(error, -EINVAL, "no custom leads are defined");
		r = provide_all(&plan, config->custom_leads, config->n_custom_leads, error);
		break;
	default:
		plan_twelve(&plan, &config->settings);
	}
	if (r < 0)
		return r;

	montage->unchanged = montage->n_leads == montage->n_channels &&
			     plan.passed == BIT(montage->n_channels) - 1;
	for (unsigned i = 0; i < montage->n_leads; i++)
		montage->unchanged &= montage->main_channel[i] == i;
	*ret = *montage;
	return 0;
}

int ecg_montage_match(const struct ecg_montage *montage, unsigned lead,
		      const struct ecg_montage *other)
{
	for (unsigned i = 0; i < other->n_leads; i++) {
		bool same = true;

		for (unsigned c = 0; c < montage->n_channels; c++)
			same &= LANE(montage->shares[c], lead) == LANE(other->shares[c], i);
		if (same)
			return (int)i;
	}
	return -1;
}

void ecg_montage_mix(const struct ecg_montage *montage, const vec *channels, vec *leads)
{
	const unsigned groups = groups_for(montage->n_leads);
	vec sums[MAX_GROUPS] = {0};

	for (unsigned c = 0; c < montage->n_channels; c++) {
		float value = ((const float *)channels)[c];

#pragma GCC unroll 4
		for (unsigned g = 0; g < MAX_GROUPS; g++)
			sums[g] += value * montage->shares[c][g];
	}
#pragma GCC unroll 4
	for (unsigned g = 0; g < MAX_GROUPS; g++)
		if (g < groups)
			leads[g] = sums[g];
}

static flagvec mix_flags(const struct ecg_montage *montage, flagvec channels)
{
	flagvec flags = {0};

	for (unsigned c = 0; c < montage->n_channels; c++)
		flags |= montage->users[c] & channels[c];
	// An open input runs to the end of its range, which is not an overload.
	flags &= ~((flagvec)((flags & ECG_SAMPLE_LEAD_OFF) != 0) & ECG_SAMPLE_OVERLOAD);
	// A sum is not flat because one of its terms is.
	return flags & (uint8_t)~ECG_SAMPLE_FLAT;
}

void ecg_montage_run(const struct ecg_montage *montage, const struct ecg_track *in, int64_t from,
		     size_t n, struct ecg_track *out)
{
	const int64_t to = ecg_track_extend(out, n);

	memcpy(out->time_ns + track_slot(out, to), in->time_ns + track_slot(in, from),
	       n * sizeof(int64_t));
	memcpy(out->respiration + track_slot(out, to), in->respiration + track_slot(in, from),
	       n * sizeof(float));
	if (montage->unchanged)
		memcpy(track_uv(out, to), track_uv(in, from), n * in->groups * sizeof(vec));
	for (int64_t i = 0; !montage->unchanged && i < (int64_t)n; i++)
		ecg_montage_mix(montage, track_uv(in, from + i), track_uv(out, to + i));

	for (int64_t i = 0; i < (int64_t)n && from + i <= in->last_marked; i++) {
		flagvec flags = track_flags(in, from + i);

		if (!flags_any(flags))
			continue;
		*track_mark(out, to + i) = montage->unchanged ? flags : mix_flags(montage, flags);
		// The chip gives every channel the same test signal, which a difference cancels.
		if (!montage->wired || !(flags[0] & ECG_SAMPLE_CALIBRATION))
			continue;
		for (unsigned lead = 0; lead < montage->n_leads; lead++)
			LANE(track_uv(out, to + i), lead) =
				LANE(track_uv(in, from + i), montage->main_channel[lead]);
	}
}
