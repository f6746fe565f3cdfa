// SPDX-License-Identifier: GPL-2.0
/* The IIO channels and their standard attributes. */
#include <linux/math64.h>
#include <linux/sysfs.h>
#include <linux/units.h>

#include "ads129x.h"

static int ads129x_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan, int *val,
			    int *val2, long mask)
{
	struct ads129x *st = iio_priv(indio_dev);
	unsigned int gain;
	int ret;

	switch (mask) {
	case IIO_CHAN_INFO_RAW:
		mutex_lock(&st->lock);
		ret = ads129x_convert(st, chan->channel, val);
		mutex_unlock(&st->lock);
		return ret ?: IIO_VAL_INT;
	case IIO_CHAN_INFO_SCALE:
		gain = ads129x_get(st, ADS129X_SET_GAIN + chan->channel);
		*val = st->scales[gain][0];
		*val2 = st->scales[gain][1];
		return IIO_VAL_INT_PLUS_NANO;
	case IIO_CHAN_INFO_HARDWAREGAIN:
		*val = st->family->gains[ads129x_get(st, ADS129X_SET_GAIN + chan->channel)];
		return IIO_VAL_INT;
	case IIO_CHAN_INFO_SAMP_FREQ:
		*val = st->rates_hz[ads129x_get(st, ADS129X_SET_RATE)];
		return IIO_VAL_INT;
	case IIO_CHAN_INFO_OVERSAMPLING_RATIO:
		*val = st->family->oversampling_ratios[ads129x_get(st, ADS129X_SET_RATE)];
		return IIO_VAL_INT;
	default:
		return -EINVAL;
	}
}

static int ads129x_read_avail(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      const int **vals, int *type, int *length, long mask)
{
	struct ads129x *st = iio_priv(indio_dev);

	*type = IIO_VAL_INT;
	switch (mask) {
	case IIO_CHAN_INFO_SCALE:
		*type = IIO_VAL_INT_PLUS_NANO;
		*vals = (const int *)st->scales;
		*length = 2 * ADS129X_NUM_GAINS;
		return IIO_AVAIL_LIST;
	case IIO_CHAN_INFO_HARDWAREGAIN:
		*vals = st->family->gains;
		*length = ADS129X_NUM_GAINS;
		return IIO_AVAIL_LIST;
	case IIO_CHAN_INFO_SAMP_FREQ:
		*vals = st->rates_hz;
		*length = st->family->num_rates;
		return IIO_AVAIL_LIST;
	default:
		return -EINVAL;
	}
}

static int ads129x_write_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan, int val,
			     int val2, long mask)
{
	struct ads129x *st = iio_priv(indio_dev);
	unsigned int i;

	switch (mask) {
	case IIO_CHAN_INFO_SCALE:
		/* Within 0.1 %, for those who work the scale out with 2^23 or round it. */
		for (i = 0; i < ADS129X_NUM_GAINS; i++)
			if (!val && abs(val2 - st->scales[i][1]) <= st->scales[i][1] / 1000)
				return ads129x_set(st, ADS129X_SET_GAIN + chan->channel, i);
		return -EINVAL;
	case IIO_CHAN_INFO_HARDWAREGAIN:
		for (i = 0; i < ADS129X_NUM_GAINS; i++)
			if (val == st->family->gains[i] && !val2)
				return ads129x_set(st, ADS129X_SET_GAIN + chan->channel, i);
		return -EINVAL;
	case IIO_CHAN_INFO_SAMP_FREQ:
		/* A 16th to spare lets a nominal rate be asked for with the slowest legal clock. */
		for (i = 0; i < st->family->num_rates; i++)
			if (val > 0 && val <= st->rates_hz[i] + st->rates_hz[i] / 16)
				return ads129x_set(st, ADS129X_SET_RATE, i);
		return -EINVAL;
	default:
		return -EINVAL;
	}
}

static int ads129x_write_raw_get_fmt(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
				     long mask)
{
	return IIO_VAL_INT_PLUS_NANO;
}

static int ads129x_read_label(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      char *label)
{
	static const char *const extras[ADS129X_SCAN_EXTRAS] = {
		[ADS129X_SCAN_STATUS] = "status",
		[ADS129X_SCAN_SEQUENCE] = "sequence",
		[ADS129X_SCAN_TIMESTAMP] = "timestamp",
	};
	struct ads129x *st = iio_priv(indio_dev);

	if (chan->type == IIO_VOLTAGE)
		return sysfs_emit(label, "ch%d\n", chan->channel + 1);
	return sysfs_emit(label, "%s\n", extras[chan->scan_index - st->channels]);
}

/* Read-only: every register follows from a setting, and the watchdog would undo a write. */
static int ads129x_reg_access(struct iio_dev *indio_dev, unsigned int reg, unsigned int writeval,
			      unsigned int *readval)
{
	struct ads129x *st = iio_priv(indio_dev);
	u8 value;
	int ret;

	if (!readval)
		return -EPERM;
	if (reg >= st->family->num_regs)
		return -EINVAL;
	mutex_lock(&st->lock);
	ret = st->powered ? ads129x_read_regs(st, reg, 1, &value) : -EIO;
	mutex_unlock(&st->lock);
	if (!ret)
		*readval = value;
	return ret;
}

static int ads129x_get_mux(struct iio_dev *indio_dev, const struct iio_chan_spec *chan)
{
	return ads129x_get(iio_priv(indio_dev), ADS129X_SET_MUX + chan->channel);
}

static int ads129x_set_mux(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			   unsigned int mux)
{
	return ads129x_set(iio_priv(indio_dev), ADS129X_SET_MUX + chan->channel, mux);
}

static const char *const ads129x_mux_names[] = {
	[ADS129X_MUX_ELECTRODES] = "electrodes",
	[ADS129X_MUX_SHORTED] = "shorted",
	[ADS129X_MUX_RLD] = "rld",
	[ADS129X_MUX_SUPPLY] = "supply",
	[ADS129X_MUX_TEMPERATURE] = "temperature",
	[ADS129X_MUX_TEST] = "test",
};

static const struct iio_enum ads129x_mux_enum = {
	.items = ads129x_mux_names,
	.num_items = ARRAY_SIZE(ads129x_mux_names),
	.get = ads129x_get_mux,
	.set = ads129x_set_mux,
};

static const struct iio_chan_spec_ext_info ads129x_voltage_ext_info[] = {
	IIO_ENUM("input_mux", IIO_SEPARATE, &ads129x_mux_enum),
	IIO_ENUM_AVAILABLE("input_mux", IIO_SHARED_BY_TYPE, &ads129x_mux_enum),
	{ }
};

static const struct iio_chan_spec ads129x_voltage_channel = {
	.type = IIO_VOLTAGE,
	.indexed = 1,
	.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE) |
			      BIT(IIO_CHAN_INFO_HARDWAREGAIN),
	.info_mask_shared_by_type_available = BIT(IIO_CHAN_INFO_SCALE) |
					      BIT(IIO_CHAN_INFO_HARDWAREGAIN),
	.info_mask_shared_by_all = BIT(IIO_CHAN_INFO_SAMP_FREQ) |
				   BIT(IIO_CHAN_INFO_OVERSAMPLING_RATIO),
	.info_mask_shared_by_all_available = BIT(IIO_CHAN_INFO_SAMP_FREQ),
	.ext_info = ads129x_voltage_ext_info,
	.scan_type = { .sign = 's', .realbits = 24, .storagebits = 32, .endianness = IIO_CPU },
};

#define ADS129X_COUNT_CHANNEL(index) {							\
	.type = IIO_COUNT,								\
	.indexed = 1,									\
	.channel = (index),								\
	.scan_type = { .sign = 'u', .realbits = 32, .storagebits = 32, .endianness = IIO_CPU }, \
}

static const struct iio_chan_spec ads129x_extra_channels[ADS129X_SCAN_EXTRAS] = {
	[ADS129X_SCAN_STATUS] = ADS129X_COUNT_CHANNEL(0),
	[ADS129X_SCAN_SEQUENCE] = ADS129X_COUNT_CHANNEL(1),
	[ADS129X_SCAN_TIMESTAMP] = IIO_CHAN_SOFT_TIMESTAMP(0),
};

#define ADS129X_INFO(group) {					\
	.attrs = (group),					\
	.read_raw = ads129x_read_raw,				\
	.read_avail = ads129x_read_avail,			\
	.write_raw = ads129x_write_raw,				\
	.write_raw_get_fmt = ads129x_write_raw_get_fmt,		\
	.read_label = ads129x_read_label,			\
	.debugfs_reg_access = ads129x_reg_access,		\
}

static const struct iio_info ads129x_info = ADS129X_INFO(&ads129x_attr_group);
static const struct iio_info ads129xr_info = ADS129X_INFO(&ads129xr_attr_group);

int ads129x_channels_init(struct ads129x *st)
{
	unsigned int count = st->channels + ADS129X_SCAN_EXTRAS, i;
	struct iio_dev *indio_dev = st->indio_dev;
	struct device *dev = &st->spi->dev;
	struct iio_chan_spec *channels;

	for (i = 0; i < st->family->num_rates; i++)
		st->rates_hz[i] = DIV_ROUND_CLOSEST(st->clk_hz << i, st->family->slowest_divider);
	/* Billionths of a millivolt; a code is far less than a whole one. */
	for (i = 0; i < ADS129X_NUM_GAINS; i++)
		st->scales[i][1] = DIV_ROUND_CLOSEST_ULL((u64)st->vref_uv * MICRO,
							 st->family->gains[i] * ADS129X_FULL_SCALE);

	channels = devm_kcalloc(dev, count, sizeof(*channels), GFP_KERNEL);
	if (!channels)
		return -ENOMEM;
	for (i = 0; i < count; i++) {
		if (i < st->channels) {
			channels[i] = ads129x_voltage_channel;
			channels[i].channel = i;
		} else {
			channels[i] = ads129x_extra_channels[i - st->channels];
		}
		channels[i].scan_index = i;
	}

	indio_dev->name = st->variant->name;
	indio_dev->channels = channels;
	indio_dev->num_channels = count;
	indio_dev->info = st->variant->respiration ? &ads129xr_info : &ads129x_info;
	indio_dev->modes = INDIO_DIRECT_MODE;
	return 0;
}
