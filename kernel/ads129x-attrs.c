// SPDX-License-Identifier: GPL-2.0
/* The device attributes that IIO has no standard name for; see the ABI page. */
#include <linux/iio/iio.h>
#include <linux/iio/sysfs.h>
#include <linux/kstrtox.h>
#include <linux/math.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "ads129x.h"

static struct ads129x *ads129x_of(struct device *dev)
{
	return iio_priv(dev_to_iio_dev(dev));
}

/* Ends a list whose items were each followed by a space. */
static ssize_t ads129x_end_list(char *buf, int len)
{
	if (len)
		len--;
	return len + sysfs_emit_at(buf, len, "\n");
}

/* The names of a setting's values; NULL where a value is not allowed. */
static const char *const ads129x_choices[ADS129X_NUM_SETTINGS][ADS129X_MAX_CHOICES] = {
	[ADS129X_SET_LEAD_OFF_THRESHOLD] = {
		"950", "925", "900", "875", "850", "800", "750", "700",
	},
	[ADS129X_SET_RESPIRATION_CARRIER] = {
		[ADS129X_CARRIER_64_KHZ] = "64000",
		[ADS129X_CARRIER_32_KHZ] = "32000",
	},
	[ADS129X_SET_RESPIRATION_PHASE] = {
		"22500", "45000", "67500", "90000", "112500", "135000", "157500",
	},
};

static const char *const *ads129x_names(struct device *dev, unsigned int setting)
{
	const struct ads129x_family *family = ads129x_of(dev)->family;

	if (setting == ADS129X_SET_TEST_SIGNAL)
		return family->test_signals;
	if (setting == ADS129X_SET_LEAD_OFF_CURRENT)
		return family->lead_off_currents;
	return ads129x_choices[setting];
}

static ssize_t ads129x_choice_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	unsigned int setting = to_iio_dev_attr(attr)->address;
	u8 value = ads129x_get(ads129x_of(dev), setting);

	return sysfs_emit(buf, "%s\n", ads129x_names(dev, setting)[value]);
}

static ssize_t ads129x_choice_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t len)
{
	unsigned int setting = to_iio_dev_attr(attr)->address, value;
	const char *const *names = ads129x_names(dev, setting);

	for (value = 0; value < ADS129X_MAX_CHOICES; value++)
		if (names[value] && sysfs_streq(buf, names[value]))
			return ads129x_set(ads129x_of(dev), setting, value) ?: len;
	return -EINVAL;
}

static ssize_t ads129x_choices_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	const char *const *names = ads129x_names(dev, to_iio_dev_attr(attr)->address);
	unsigned int value;
	int len = 0;

	for (value = 0; value < ADS129X_MAX_CHOICES; value++)
		if (names[value])
			len += sysfs_emit_at(buf, len, "%s ", names[value]);
	return ads129x_end_list(buf, len);
}

static ssize_t ads129x_switch_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	u8 on = ads129x_get(ads129x_of(dev), to_iio_dev_attr(attr)->address);

	return sysfs_emit(buf, "%u\n", on);
}

static ssize_t ads129x_switch_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t len)
{
	bool on;

	if (kstrtobool(buf, &on))
		return -EINVAL;
	return ads129x_set(ads129x_of(dev), to_iio_dev_attr(attr)->address, on) ?: len;
}

static ssize_t ads129x_rld_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	if (!ads129x_any(ads129x_of(dev)->wiring.rld))
		return sysfs_emit(buf, "0\n");
	return ads129x_switch_show(dev, attr, buf);
}

static unsigned int ads129x_test_uv(const struct ads129x *st, bool doubled)
{
	return DIV_ROUND_CLOSEST(st->vref_uv << doubled, ADS129X_TEST_DIVISOR);
}

static ssize_t test_signal_amplitude_show(struct device *dev, struct device_attribute *attr,
					  char *buf)
{
	struct ads129x *st = ads129x_of(dev);
	bool doubled = ads129x_get(st, ADS129X_SET_TEST_DOUBLE);

	return sysfs_emit(buf, "%u\n", ads129x_test_uv(st, doubled));
}

static ssize_t test_signal_amplitude_store(struct device *dev, struct device_attribute *attr,
					   const char *buf, size_t len)
{
	struct ads129x *st = ads129x_of(dev);
	unsigned int uv;
	bool doubled;

	if (kstrtouint(buf, 10, &uv))
		return -EINVAL;
	doubled = st->family->has_double_test_signal && uv == ads129x_test_uv(st, true);
	if (uv != ads129x_test_uv(st, doubled))
		return -EINVAL;
	return ads129x_set(st, ADS129X_SET_TEST_DOUBLE, doubled) ?: len;
}

static ssize_t test_signal_amplitude_available_show(struct device *dev,
						    struct device_attribute *attr, char *buf)
{
	struct ads129x *st = ads129x_of(dev);

	if (!st->family->has_double_test_signal)
		return sysfs_emit(buf, "%u\n", ads129x_test_uv(st, false));
	return sysfs_emit(buf, "%u %u\n", ads129x_test_uv(st, false), ads129x_test_uv(st, true));
}

static ssize_t lead_off_inputs_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ads129x *st = ads129x_of(dev);
	struct ads129x_plan plan;
	unsigned int channel;
	int len = 0;

	mutex_lock(&st->lock);
	ads129x_make_plan(st, st->settings, &plan);
	mutex_unlock(&st->lock);

	for (channel = 0; channel < st->channels; channel++) {
		if (plan.lead_off.p & BIT(channel))
			len += sysfs_emit_at(buf, len, "in%up ", channel + 1);
		if (plan.lead_off.n & BIT(channel))
			len += sysfs_emit_at(buf, len, "in%un ", channel + 1);
	}
	if (plan.rld_witness)
		len += sysfs_emit_at(buf, len, "rld ");
	return ads129x_end_list(buf, len);
}

static ssize_t settings_generation_show(struct device *dev, struct device_attribute *attr,
					char *buf)
{
	struct ads129x *st = ads129x_of(dev);
	u32 generation;

	mutex_lock(&st->lock);
	generation = st->generation;
	mutex_unlock(&st->lock);
	return sysfs_emit(buf, "%u\n", generation);
}

static ssize_t start_method_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char *const names[] = {
		[ADS129X_START_UNKNOWN] = "none",
		[ADS129X_START_PIN] = "pin",
		[ADS129X_START_COMMAND] = "command",
	};
	struct ads129x *st = ads129x_of(dev);
	enum ads129x_start_method method;

	mutex_lock(&st->lock);
	method = st->start;
	mutex_unlock(&st->lock);
	return sysfs_emit(buf, "%s\n", names[method]);
}

static ssize_t spi_frequency_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", ads129x_achieved_sclk_hz(ads129x_of(dev)));
}

static ssize_t spi_frequency_max_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", ads129x_of(dev)->spi->max_speed_hz);
}

static ssize_t ads129x_counter_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n",
			  ads129x_counter(ads129x_of(dev), to_iio_dev_attr(attr)->address));
}

#define ADS129X_CHOICE(name, setting) \
	IIO_DEVICE_ATTR(name, 0644, ads129x_choice_show, ads129x_choice_store, setting)
#define ADS129X_CHOICES(name, setting) \
	IIO_DEVICE_ATTR(name##_available, 0444, ads129x_choices_show, NULL, setting)
#define ADS129X_SWITCH(name, setting) \
	IIO_DEVICE_ATTR(name##_en, 0644, ads129x_switch_show, ads129x_switch_store, setting)
#define ADS129X_COUNTER(name, counter) \
	IIO_DEVICE_ATTR(name##_count, 0444, ads129x_counter_show, NULL, counter)

static ADS129X_SWITCH(respiration, ADS129X_SET_RESPIRATION);
static ADS129X_CHOICE(respiration_frequency, ADS129X_SET_RESPIRATION_CARRIER);
static ADS129X_CHOICES(respiration_frequency, ADS129X_SET_RESPIRATION_CARRIER);
static ADS129X_CHOICE(respiration_phase, ADS129X_SET_RESPIRATION_PHASE);
static ADS129X_CHOICES(respiration_phase, ADS129X_SET_RESPIRATION_PHASE);
static ADS129X_CHOICE(test_signal, ADS129X_SET_TEST_SIGNAL);
static ADS129X_CHOICES(test_signal, ADS129X_SET_TEST_SIGNAL);
static IIO_DEVICE_ATTR_RW(test_signal_amplitude, 0);
static IIO_DEVICE_ATTR_RO(test_signal_amplitude_available, 0);
static ADS129X_SWITCH(lead_off, ADS129X_SET_LEAD_OFF);
static ADS129X_CHOICE(lead_off_current, ADS129X_SET_LEAD_OFF_CURRENT);
static ADS129X_CHOICES(lead_off_current, ADS129X_SET_LEAD_OFF_CURRENT);
static ADS129X_CHOICE(lead_off_threshold, ADS129X_SET_LEAD_OFF_THRESHOLD);
static ADS129X_CHOICES(lead_off_threshold, ADS129X_SET_LEAD_OFF_THRESHOLD);
static IIO_DEVICE_ATTR_RO(lead_off_inputs, 0);
static ADS129X_SWITCH(lead_off_rld, ADS129X_SET_LEAD_OFF_RLD);
static IIO_DEVICE_ATTR(rld_en, 0644, ads129x_rld_show, ads129x_switch_store, ADS129X_SET_RLD);
static IIO_DEVICE_ATTR_RO(settings_generation, 0);
static IIO_DEVICE_ATTR_RO(start_method, 0);
static IIO_DEVICE_ATTR_RO(spi_frequency, 0);
static IIO_DEVICE_ATTR_RO(spi_frequency_max, 0);
static ADS129X_COUNTER(spi_slowdown, ADS129X_COUNT_SLOWDOWN);
static ADS129X_COUNTER(overrun, ADS129X_COUNT_OVERRUN);
static ADS129X_COUNTER(spi_error, ADS129X_COUNT_SPI_ERROR);
static ADS129X_COUNTER(bad_status, ADS129X_COUNT_BAD_STATUS);
static ADS129X_COUNTER(buffer_full, ADS129X_COUNT_BUFFER_FULL);
static ADS129X_COUNTER(missed, ADS129X_COUNT_MISSED);
static ADS129X_COUNTER(reset, ADS129X_COUNT_RESET);

#define ADS129X_ATTR(name) (&iio_dev_attr_##name.dev_attr.attr)

/* Those that only the R parts have come first. */
#define ADS129X_RESPIRATION_ATTRS 5
static struct attribute *ads129x_attrs[] = {
	ADS129X_ATTR(respiration_en),
	ADS129X_ATTR(respiration_frequency),
	ADS129X_ATTR(respiration_frequency_available),
	ADS129X_ATTR(respiration_phase),
	ADS129X_ATTR(respiration_phase_available),
	[ADS129X_RESPIRATION_ATTRS] = ADS129X_ATTR(test_signal),
	ADS129X_ATTR(test_signal_available),
	ADS129X_ATTR(test_signal_amplitude),
	ADS129X_ATTR(test_signal_amplitude_available),
	ADS129X_ATTR(lead_off_en),
	ADS129X_ATTR(lead_off_current),
	ADS129X_ATTR(lead_off_current_available),
	ADS129X_ATTR(lead_off_threshold),
	ADS129X_ATTR(lead_off_threshold_available),
	ADS129X_ATTR(lead_off_inputs),
	ADS129X_ATTR(lead_off_rld_en),
	ADS129X_ATTR(rld_en),
	ADS129X_ATTR(settings_generation),
	ADS129X_ATTR(start_method),
	ADS129X_ATTR(spi_frequency),
	ADS129X_ATTR(spi_frequency_max),
	ADS129X_ATTR(spi_slowdown_count),
	ADS129X_ATTR(overrun_count),
	ADS129X_ATTR(spi_error_count),
	ADS129X_ATTR(bad_status_count),
	ADS129X_ATTR(buffer_full_count),
	ADS129X_ATTR(missed_count),
	ADS129X_ATTR(reset_count),
	NULL
};

const struct attribute_group ads129xr_attr_group = {
	.attrs = ads129x_attrs,
};

const struct attribute_group ads129x_attr_group = {
	.attrs = ads129x_attrs + ADS129X_RESPIRATION_ATTRS,
};
