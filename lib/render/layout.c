// SPDX-License-Identifier: MIT
#include "render/layout.h"

#include <strings.h>

#include "base/text.h"

#define RHYTHM_ROWS 6 // of one lead at 25 mm/s, a minute a page

const char *const ecg_layout_names[] = {"3x4", "6x2", "12x1", "median", "rhythm", NULL};

static int find_named(const struct ecg_lead *leads, unsigned n_leads, const char *name)
{
	enum ecg_lead_id id = ecg_lead_parse(name);

	for (unsigned i = 0; i < n_leads; i++)
		if (strcasecmp(leads[i].name, name) == 0)
			return (int)i;
	return id == ECG_LEAD_OTHER ? -1 : ecg_lead_find(leads, n_leads, id);
}

static int fail_unknown(const struct ecg_lead *leads, unsigned n_leads, const char *name,
			struct ecg_error *error)
{
	char known[ECG_MAX_LEADS * (ECG_LEAD_NAME_SIZE + 1)] = "";

	for (unsigned i = 0; i < n_leads; i++)
		snprintf(known + strlen(known), sizeof(known) - strlen(known), " %s",
			 leads[i].name);
	return ecg_fail(error, -EINVAL, "there is no lead \"%s\" among%s", name, known);
}

int ecg_selection_parse(const char *names, const struct ecg_lead *leads, unsigned n_leads,
			struct ecg_selection *ret, struct ecg_error *error)
{
	CLEANUP(freep) char *copy = strdup(strcasecmp(names, "none") == 0 ? "" : names);
	struct ecg_selection selection = {0};
	char *rest;

	if (!copy)
		return ecg_fail_memory(error);
	for (char *name = strtok_r(copy, ",; ", &rest); name; name = strtok_r(NULL, ",; ", &rest)) {
		int lead = find_named(leads, n_leads, name);

		if (lead < 0)
			return fail_unknown(leads, n_leads, name, error);
		if (selection.n == ECG_MAX_LEADS)
			return ecg_fail(error, -EINVAL, "more than %d leads", ECG_MAX_LEADS);
		selection.leads[selection.n++] = (unsigned)lead;
	}
	*ret = selection;
	return 0;
}

struct ecg_selection ecg_selection_all(unsigned n_leads)
{
	struct ecg_selection selection = {n_leads};

	for (unsigned i = 0; i < n_leads; i++)
		selection.leads[i] = i;
	return selection;
}

struct ecg_selection ecg_selection_rhythm(const struct ecg_lead *leads, unsigned n_leads)
{
	int lead = ecg_lead_find(leads, n_leads, ECG_LEAD_II);

	return (struct ecg_selection){n_leads > 0, {(unsigned)MAX(lead, 0)}};
}

static void add_cell(struct ecg_arrangement *arrangement, const struct ecg_lead *leads,
		     struct ecg_cell cell)
{
	if (cell.lead >= 0)
		ECG_TEXT_SET(cell.name, leads[cell.lead].name);
	arrangement->cells[arrangement->n_cells++] = cell;
	arrangement->n_rows = MAX(arrangement->n_rows, cell.row + 1);
	arrangement->n_lines = MAX(arrangement->n_lines, cell.line + 1);
}

// Readers know a standard lead by its place, so one that is missing must not shift the others.
static bool keeps_places(const struct ecg_lead *leads, const struct ecg_selection *chosen)
{
	for (unsigned i = 0; i < chosen->n; i++)
		if (leads[chosen->leads[i]].id >= ECG_N_STANDARD_LEADS ||
		    (i > 0 && leads[chosen->leads[i]].id <= leads[chosen->leads[i - 1]].id))
			return false;
	return chosen->n > ECG_N_STANDARD_LEADS / 2;
}

static void add_columns(struct ecg_arrangement *arrangement, unsigned n_rows,
			const struct ecg_lead *leads, const struct ecg_selection *chosen)
{
	bool by_place = chosen->n > n_rows && keeps_places(leads, chosen);
	unsigned n = by_place ? ECG_N_STANDARD_LEADS : chosen->n;

	for (unsigned i = 0, next = 0; i < n; i++) {
		struct ecg_cell cell = {.lead = -1,
					.row = i % n_rows,
					.column = i / n_rows,
					.n_columns = (n + n_rows - 1) / n_rows};

		if (!by_place || (next < chosen->n && leads[chosen->leads[next]].id == i))
			cell.lead = (int)chosen->leads[next++];
		else
			ECG_TEXT_SET(cell.name, ecg_lead_from_id(i).name);
		add_cell(arrangement, leads, cell);
	}
}

static void add_rows(struct ecg_arrangement *arrangement, const struct ecg_lead *leads,
		     const struct ecg_selection *chosen, unsigned line)
{
	for (unsigned i = 0; i < chosen->n && arrangement->n_cells < ECG_MAX_CELLS; i++)
		add_cell(arrangement, leads,
			 (struct ecg_cell){.lead = (int)chosen->leads[i],
					   .row = arrangement->n_rows,
					   .n_columns = 1,
					   .line = line});
}

struct ecg_arrangement ecg_arrange(enum ecg_layout layout, const struct ecg_lead *leads,
				   const struct ecg_selection *chosen,
				   const struct ecg_selection *rhythm_rows)
{
	struct ecg_arrangement arrangement = {0};

	if (layout == ECG_LAYOUT_3X4 || layout == ECG_LAYOUT_6X2) {
		add_columns(&arrangement, layout == ECG_LAYOUT_3X4 ? 3 : 6, leads, chosen);
		if (arrangement.cells[0].n_columns > 1)
			add_rows(&arrangement, leads, rhythm_rows, 0);
		return arrangement;
	}
	add_rows(&arrangement, leads, chosen, 0);
	while (layout == ECG_LAYOUT_RHYTHM && chosen->n > 0 &&
	       arrangement.n_rows + chosen->n <= RHYTHM_ROWS)
		add_rows(&arrangement, leads, chosen, arrangement.n_lines);
	return arrangement;
}
