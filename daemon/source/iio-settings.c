// SPDX-License-Identifier: MIT
// The chip's attributes: what the daemon sets, and what it reads back.
#include <math.h>

#include "daemon/source/iio-chip.h"

// An external clock moves the rates by -5 to +10 %.
#define RATE_TOLERANCE 0.11
#define SETTINGS_ATTEMPTS 8
#define LIST_SIZE 128

static int read_number(const struct chip *chip, const char *attribute, long long *ret,
		       struct ecg_error *error)
{
	return chip_check(chip, iio_device_attr_read_longlong(chip->device, attribute, ret), "read",
			  attribute, error);
}

static int write_text(const struct chip *chip, const char *attribute, const char *value,
		      struct ecg_error *error)
{
	return chip_check(chip, iio_device_attr_write(chip->device, attribute, value), "set",
			  attribute, error);
}

static int set_rate(struct chip *chip, struct source_info *info, struct ecg_error *error)
{
	static const char attribute[] = "sampling_frequency";
	double *rate_hz = &info->format.rate_hz;
	char rates[LIST_SIZE];
	long long actual_hz = 0;
	int r;

	if (iio_device_attr_read(chip->device, "sampling_frequency_available", rates,
				 sizeof(rates)) > 0 &&
	    part_nearest(rates, *rate_hz) < *rate_hz / 2 * (1 + RATE_TOLERANCE)) {
		source_info_add_lack(info, "a rate of %g Hz (too fast for this chip)", *rate_hz);
		*rate_hz = part_nearest(rates, *rate_hz);
	}
	r = iio_device_attr_write_longlong(chip->device, attribute, llround(*rate_hz));
	r = chip_check(chip, r, "set", attribute, error);
	if (r == 0)
		r = read_number(chip, attribute, &actual_hz, error);
	if (r < 0)
		return r;
	if (fabs((double)actual_hz / *rate_hz - 1) > RATE_TOLERANCE)
		return ecg_fail(error, -EINVAL,
				"the chip has no rate of %g Hz; the next is %lld Hz", *rate_hz,
				actual_hz);
	*rate_hz = (double)actual_hz;
	return 0;
}

static int write_mux(struct chip *chip, unsigned channel, enum ecg_input_select select,
		     struct ecg_error *error)
{
	ssize_t r = iio_channel_attr_write(chip->voltages[channel], "input_mux",
					   scan_mux_names[select]);

	return chip_check(chip, r, "set", "input_mux", error);
}

int chip_select(struct chip *chip, enum ecg_input_select select, struct ecg_error *error)
{
	int r = 0;

	if (!chip->status && select != ECG_INPUT_ELECTRODES)
		return ecg_fail(error, -EOPNOTSUPP, "the mainline driver cannot switch the inputs");
	if (!chip->status)
		return 0;
	if (select == ECG_INPUT_TEST_SIGNAL)
		r = write_text(chip, "test_signal", "slow", error);
	for (unsigned channel = 0; r == 0 && channel < chip->n_channels; channel++)
		if (chip->used & BIT(channel))
			r = write_mux(chip, channel, select, error);
	return r;
}

// Decides which channels carry leads, and names the leads that this chip cannot give.
static void assign_channels(struct chip *chip, struct source_info *info)
{
	struct ecg_input_format *format = &info->format;

	for (unsigned channel = 0; channel < format->n_channels; channel++) {
		struct ecg_lead *lead = &format->channels[channel];

		if (!ecg_lead_electrodes(lead))
			continue;
		if (channel >= chip->n_channels) {
			source_info_add_lack(info, "%s (no channel %u)", lead->name, channel + 1);
		} else if (channel == 0 && chip->impedance) {
			source_info_add_lack(info, "%s (channel 1 measures respiration)",
					     lead->name);
			*lead = (struct ecg_lead){.id = ECG_LEAD_OTHER};
		} else {
			chip->used |= BIT(channel);
		}
	}
	format->n_channels = MIN(format->n_channels, chip->n_channels);
}

// What only our driver can do
static int configure_inputs(struct chip *chip, unsigned gain, struct ecg_error *error)
{
	int r = write_text(chip, "current_timestamp_clock", "monotonic", error);
	char gains[LIST_SIZE];

	if (iio_channel_attr_read(chip->voltages[0], "hardwaregain_available", gains,
				  sizeof(gains)) > 0)
		gain = (unsigned)part_nearest(gains, gain);
	if (r == 0 && iio_device_find_attr(chip->device, "lead_off_rld_en"))
		r = write_text(chip, "lead_off_rld_en", "1", error);
	if (r == 0 && iio_device_find_attr(chip->device, "respiration_en"))
		r = write_text(chip, "respiration_en", chip->impedance ? "1" : "0", error);
	if (r == 0 && chip->impedance)
		r = write_mux(chip, 0, ECG_INPUT_ELECTRODES, error);
	for (unsigned channel = 0; r == 0 && channel < chip->n_channels; channel++) {
		r = iio_channel_attr_write_longlong(chip->voltages[channel], "hardwaregain", gain);
		r = chip_check(chip, r, "set", "hardwaregain", error);
	}
	if (r < 0)
		return r;

	iio_channel_enable(chip->status);
	iio_channel_enable(chip->sequence);
	iio_channel_enable(chip->timestamp);
	return chip_select(chip, ECG_INPUT_ELECTRODES, error);
}

int chip_configure(struct chip *chip, const struct source_config *config, struct source_info *info,
		   struct ecg_error *error)
{
	const struct part *part = chip->part;
	const bool wants_impedance =
		strcmp(config->respiration, "impedance") == 0 ||
		(!config->respiration[0] && !config->has_channels && part->breathes);
	int r;

	*info = (struct source_info){.format = config->format, .origin = ECG_ORIGIN_PATIENT};
	(void)snprintf(info->device, sizeof(info->device), "%s (%s)",
		       iio_device_get_name(chip->device), iio_device_get_id(chip->device));
	if (!config->has_channels)
		part_wire(part, &info->format);
	if (!config->has_channels && part->lacks)
		source_info_add_lack(info, "%s", part->lacks);
	if (!chip->status)
		source_info_add_lack(info, "with the mainline driver: lead-off, detection of lost "
					   "samples, timestamps, gain, calibrator, right-leg drive "
					   "and Wilson's terminal (for the chest leads)");
	chip->impedance = wants_impedance && iio_device_find_attr(chip->device, "respiration_en");
	if (wants_impedance && !chip->impedance)
		source_info_add_lack(info,
				     "impedance respiration (needs an R chip and our driver)");
	info->format.wired = true;
	info->format.sinc3 = true;
	info->format.has_respiration = chip->impedance;

	assign_channels(chip, info);
	if (!chip->used)
		return ecg_fail(error, -EINVAL, "none of the chip's %u channels is given a lead",
				chip->n_channels);
	for (unsigned channel = 0; channel < chip->n_channels; channel++)
		if (chip->used & BIT(channel) || (channel == 0 && chip->impedance))
			iio_channel_enable(chip->voltages[channel]);

	r = set_rate(chip, info, error);
	return r < 0 || !chip->status ? r : configure_inputs(chip, config->gain, error);
}

static int read_scales(struct chip *chip, struct scan_settings *settings, struct ecg_error *error)
{
	for (unsigned channel = 0; channel < chip->n_channels; channel++) {
		double mv;
		int r = iio_channel_attr_read_double(chip->voltages[channel], "scale", &mv);

		if (r < 0)
			return chip_check(chip, r, "read", "scale", error);
		settings->uv_per_code[channel] = (float)(mv * 1000);
	}
	return 0;
}

// Another program may have switched single channels to anything. Those are not shown as leads.
static int read_selection(struct chip *chip, struct scan_settings *settings,
			  struct ecg_error *error)
{
	unsigned on[ARRAY_SIZE(scan_mux_names)] = {0};

	for (unsigned channel = 0; channel < chip->n_channels; channel++) {
		char mux[32];
		ssize_t r = iio_channel_attr_read(chip->voltages[channel], "input_mux", mux,
						  sizeof(mux));

		if (r < 0)
			return chip_check(chip, r, "read", "input_mux", error);
		for (size_t select = 0; select < ARRAY_SIZE(scan_mux_names); select++)
			if (strcmp(mux, scan_mux_names[select]) == 0)
				on[select] |= BIT(channel);
	}

	for (size_t select = 0; select < ARRAY_SIZE(scan_mux_names); select++)
		if ((on[select] & chip->used) == chip->used)
			settings->select = select;
	for (unsigned channel = 0; channel < chip->n_channels; channel++) {
		bool breathing = channel == 0 && chip->impedance;

		if (!(on[breathing ? ECG_INPUT_ELECTRODES : settings->select] & BIT(channel)))
			settings->uv_per_code[channel] = NAN;
	}
	return 0;
}

// Returns -EAGAIN if the settings changed meanwhile.
static int read_generation(struct chip *chip, struct scan_settings *settings, char *inputs,
			   struct ecg_error *error)
{
	long long before = 0, after = 0, test_uv = 0;
	ssize_t length;
	int r;

	r = read_number(chip, "settings_generation", &before, error);
	if (r == 0)
		r = read_scales(chip, settings, error);
	if (r == 0)
		r = read_selection(chip, settings, error);
	if (r == 0)
		r = read_number(chip, "test_signal_amplitude", &test_uv, error);
	if (r < 0)
		return r;
	length = iio_device_attr_read(chip->device, "lead_off_inputs", inputs, CHIP_INPUTS_SIZE);
	r = chip_check(chip, length, "read", "lead_off_inputs", error);
	if (r == 0)
		r = read_number(chip, "settings_generation", &after, error);
	if (r < 0)
		return r;

	settings->generation = (uint32_t)after;
	settings->test_signal_uv = (float)test_uv;
	return before == after ? 0 : -EAGAIN;
}

int chip_read_settings(struct chip *chip, struct scan_settings *ret,
		       char inputs[static CHIP_INPUTS_SIZE], struct ecg_error *error)
{
	for (unsigned attempt = 0; attempt < SETTINGS_ATTEMPTS; attempt++) {
		struct scan_settings settings = {0};
		int r;

		inputs[0] = '\0';
		r = chip->status ? read_generation(chip, &settings, inputs, error)
				 : read_scales(chip, &settings, error);
		if (r == 0)
			*ret = settings;
		if (r != -EAGAIN)
			return r;
	}
	return ecg_fail(error, -EAGAIN, "another program keeps changing the settings of %s",
			iio_device_get_id(chip->device));
}

void chip_read_counters(struct chip *chip, struct source_counters *totals)
{
	struct source_counters ignored = {0}, *sums = totals ? totals : &ignored;
	const struct {
		const char *attribute;
		uint64_t *sum;
	} counters[CHIP_N_COUNTERS] = {
		{"overrun_count", &sums->overruns},
		{"spi_error_count", &sums->spi_errors},
		{"bad_status_count", &sums->bad_status_words},
		{"buffer_full_count", &sums->full_buffers},
		{"reset_count", &sums->chip_resets},
	};
	long long value;

	for (size_t i = 0; chip->status && i < CHIP_N_COUNTERS; i++) {
		if (read_number(chip, counters[i].attribute, &value, NULL) < 0)
			return;
		// A step backwards is a device bound anew under the same id, not a wrap.
		*counters[i].sum +=
			(uint32_t)MAX((int32_t)((uint32_t)value - chip->counters[i]), 0);
		chip->counters[i] = (uint32_t)value;
	}
}
