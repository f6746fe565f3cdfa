// SPDX-License-Identifier: MIT
// The chip as a source, on this machine or behind a libiio URI.
#include <math.h>
#include <poll.h>

#include "base/clock.h"
#include "daemon/source/iio-chip.h"
#include "daemon/source/iio-clock.h"
#include "daemon/source/iio-loss.h"
#include "daemon/source/iio-sensor.h"

#define READ_TIMEOUT_MS 100
// The driver restores a chip in less than this; until then the gap is the driver's to measure.
#define SILENCE_NS (1200 * NS_PER_MS)
// How long the daemon may stall without loss. The kernel needs the space in one piece.
#define KERNEL_BUFFER_S 2
#define KERNEL_BUFFER_MAX_SCANS 32000

// All that lasts from connect() to disconnect()
struct connection {
	struct chip chip;
	struct iio_buffer *buffer;
	struct scan_decoder decoder;
	struct arrival_clock clock;
	struct loss_watch loss;
	bool failed;
	char lead_off_inputs[CHIP_INPUTS_SIZE];
	double rate_hz;
	double next_rate_hz;  // lower, once loss calls for it
	const uint8_t *scans; // the rest of the last refill
	size_t n_scans;
	int64_t refilled_ns;
};

struct iio_source {
	struct source source;
	const struct source_config *config;
	char *uri;
	struct sensor *sensor;
	struct source_counters counters;
	double lowered_hz; // 0 while the configured rate holds
	struct connection connection;
};

static struct iio_source *self_of(struct source *source)
{
	return (struct iio_source *)source;
}

static bool wants_sensor(const struct source_config *config)
{
	return strchr(config->respiration, '/');
}

static int create(const struct source_config *config, const char *argument, struct source **ret,
		  struct ecg_error *error)
{
	CLEANUP(freep) struct iio_source *self = NULL;
	bool remote = argument && argument[0];

	if (remote && !strchr(argument, ':'))
		return ecg_fail(error, -EINVAL, "\"%s\" is not a libiio URI such as ip:HOST",
				argument);
	if (config->respiration[0] && !wants_sensor(config) &&
	    strcmp(config->respiration, "impedance") != 0)
		return ecg_fail(error, -EINVAL,
				"respiration \"%s\" is neither \"impedance\" nor DEVICE/CHANNEL",
				config->respiration);

	self = calloc(1, sizeof(*self));
	if (!self)
		return ecg_fail_memory(error);
	self->uri = remote ? strdup(argument) : NULL;
	if (remote && !self->uri)
		return ecg_fail_memory(error);
	self->source.ops = &source_iio_ops;
	self->config = config;
	*ret = &TAKE_PTR(self)->source;
	return 0;
}

static void disconnect(struct source *source)
{
	struct connection *connection = &self_of(source)->connection;

	// Stopping and starting gives the configured rate another chance.
	if (connection->buffer && !connection->failed)
		self_of(source)->lowered_hz = 0;
	if (connection->buffer) {
		if (connection->chip.local)
			chip_read_counters(&connection->chip, &self_of(source)->counters);
		iio_buffer_destroy(connection->buffer);
	}
	scan_decoder_release(&connection->decoder);
	chip_close(&connection->chip);
	*connection = (struct connection){0};
}

static void destroy(struct source *source)
{
	struct iio_source *self = self_of(source);

	disconnect(source);
	sensor_stop(self->sensor);
	free(self->uri);
	free(self);
}

static int offset_of(const struct iio_buffer *buffer, const struct iio_channel *channel)
{
	if (!channel || !iio_channel_is_enabled(channel))
		return SCAN_ABSENT;
	return (int)((char *)iio_buffer_first(buffer, channel) - (char *)iio_buffer_start(buffer));
}

static struct scan_layout layout_of(const struct chip *chip, const struct iio_buffer *buffer,
				    unsigned n_channels)
{
	struct scan_layout layout = {
		.size = (size_t)iio_buffer_step(buffer),
		.big_endian = iio_channel_get_data_format(chip->voltages[0])->is_be,
		.n_channels = n_channels,
		.respiration = offset_of(buffer, chip->impedance ? chip->voltages[0] : NULL),
		.status = offset_of(buffer, chip->status),
		.sequence = offset_of(buffer, chip->sequence),
		.timestamp = offset_of(buffer, chip->timestamp),
	};

	for (unsigned i = 0; i < n_channels; i++)
		layout.voltage[i] =
			offset_of(buffer, chip->used & BIT(i) ? chip->voltages[i] : NULL);
	return layout;
}

static int start_buffer(struct connection *connection, const struct ecg_input_format *format,
			unsigned block_ms, struct ecg_error *error)
{
	size_t block = (size_t)MAX(lround(format->rate_hz * block_ms / 1000), 1);
	size_t depth = (size_t)MIN(format->rate_hz * KERNEL_BUFFER_S, KERNEL_BUFFER_MAX_SCANS);
	struct chip *chip = &connection->chip;
	int r;

	if (scan_decoder_allocate(&connection->decoder, block) < 0)
		return ecg_fail_memory(error);

	r = iio_device_set_kernel_buffers_count(chip->device, MAX(depth / block, 2));
	if (r == 0) {
		connection->buffer = iio_device_create_buffer(chip->device, block, false);
		r = connection->buffer ? 0 : -MAX(errno, 1);
	}
	// Only the local backend can be polled; a remote one blocks up to its timeout.
	if (r == 0 && chip->local)
		r = iio_buffer_set_blocking_mode(connection->buffer, false);
	if (r < 0)
		return ecg_fail(error, r, "%s: cannot start the buffer: %s",
				iio_device_get_id(chip->device), strerror(-r));

	connection->decoder.layout = layout_of(chip, connection->buffer, format->n_channels);
	connection->rate_hz = connection->next_rate_hz = format->rate_hz;
	connection->refilled_ns = ecg_now_ns(CLOCK_MONOTONIC);
	return 0;
}

static int learn_settings(struct connection *connection, struct source_info *info,
			  struct ecg_error *error)
{
	struct scan_decoder *decoder = &connection->decoder;
	struct ecg_input_format *format = &info->format;
	int r;

	r = chip_read_settings(&connection->chip, &decoder->settings, connection->lead_off_inputs,
			       error);
	if (r < 0)
		return r;
	for (unsigned i = 0; i < format->n_channels; i++) {
		if (connection->chip.used & BIT(i))
			decoder->full_scale_uv[i] =
				decoder->settings.uv_per_code[i] * SCAN_FULL_SCALE;
		format->full_scale_uv[i] = decoder->full_scale_uv[i];
	}
	format->sensed_electrodes =
		scan_decoder_map_electrodes(decoder, format, connection->lead_off_inputs);
	if (connection->chip.status && !format->sensed_electrodes)
		source_info_add_lack(info, "lead-off (switched off in the driver)");
	return 0;
}

// The ECG does not wait for a respiration sensor.
static int attach_sensor(struct iio_source *self, struct source_info *info, struct ecg_error *error)
{
	const char *name = self->config->respiration;

	if (!wants_sensor(self->config))
		return 0;
	info->format.has_respiration = true;
	if (!sensor_find(self->connection.chip.context, name))
		source_info_add_lack(info, "respiration (no IIO channel %s)", name);
	return self->sensor ? 0 : sensor_start(self->uri, name, &self->sensor, error);
}

static int connect_chip(struct source *source, struct source_info *ret, struct ecg_error *error)
{
	struct iio_source *self = self_of(source);
	struct connection *connection = &self->connection;
	struct chip *chip = &connection->chip;
	struct source_config config = *self->config;
	struct source_info info;
	int r;

	// An external clock's rates lie beside the nominal ones, which are what the chip is asked
	// for.
	while (self->lowered_hz && config.format.rate_hz > M_SQRT2 * self->lowered_hz)
		config.format.rate_hz /= 2;
	r = chip_open(chip, self->uri, self->config->device, error);
	if (r < 0)
		return r;
	chip_read_counters(chip, NULL);
	r = chip_configure(chip, &config, &info, error);
	if (r == 0)
		r = learn_settings(connection, &info, error);
	if (r == 0)
		r = attach_sensor(self, &info, error);
	if (r == 0)
		r = start_buffer(connection, &info.format, self->config->block_ms, error);
	if (r < 0) {
		disconnect(source);
		return r;
	}
	if (self->lowered_hz)
		source_info_add_lack(
			&info, "%s (the rate was lowered to %g Hz because samples kept being lost)",
			loss_cost(info.format.rate_hz), info.format.rate_hz);
	if (!chip->local)
		source_info_add_lack(&info, "exact times (they include the link's delay)");
	*ret = info;
	return 0;
}

// Neither an unbound driver nor a stopped buffer wakes poll(), so silence has to be looked into.
static int explain_silence(struct iio_source *self, struct ecg_error *error)
{
	struct connection *connection = &self->connection;
	int r = chip_check_running(&connection->chip, error);

	self->counters.rearms += r == -EPIPE;
	if (r == 0 && ecg_now_ns(CLOCK_MONOTONIC) - connection->refilled_ns > SILENCE_NS)
		return ecg_fail(error, -ETIMEDOUT, "%s delivers no samples; see the kernel log",
				iio_device_get_id(connection->chip.device));
	return r;
}

static int refill(struct iio_source *self, struct ecg_error *error)
{
	struct connection *connection = &self->connection;
	ssize_t length;

	if (connection->chip.local) {
		struct pollfd wait = {iio_buffer_get_poll_fd(connection->buffer), POLLIN, 0};

		// After a timeout there may still be less than a block to fetch.
		(void)poll(&wait, 1, READ_TIMEOUT_MS);
	}
	length = iio_buffer_refill(connection->buffer);
	if (connection->chip.local && (length == -EAGAIN || length == -ENODEV))
		return explain_silence(self, error);
	if (length < 0)
		return ecg_fail(error, (int)length, "%s: cannot read samples: %s",
				iio_device_get_id(connection->chip.device), strerror((int)-length));

	connection->scans = iio_buffer_start(connection->buffer);
	connection->n_scans = (size_t)length / connection->decoder.layout.size;
	connection->refilled_ns = ecg_now_ns(CLOCK_MONOTONIC);
	return 0;
}

static int follow_settings(struct connection *connection, struct ecg_error *error)
{
	char inputs[CHIP_INPUTS_SIZE];
	int r = chip_read_settings(&connection->chip, &connection->decoder.settings, inputs, error);

	// Which electrodes are watched is part of the format, which only a new connection changes.
	if (r == 0 && strcmp(inputs, connection->lead_off_inputs) != 0)
		return ecg_fail(error, -ESTALE, "another program switched lead-off detection");
	return r;
}

static int decode_frames(struct iio_source *self, struct ecg_input *ret, struct ecg_error *error)
{
	struct connection *connection = &self->connection;
	struct scan_decoder *decoder = &connection->decoder;
	int r = connection->n_scans ? 0 : refill(self, error);
	size_t n;

	if (r < 0 || !connection->n_scans)
		return r;
	if (scan_decoder_wants_settings(decoder, connection->scans)) {
		r = follow_settings(connection, error);
		if (r < 0)
			return r;
	}

	n = scan_decode(decoder, connection->scans, connection->n_scans, ret);
	connection->scans += n * decoder->layout.size;
	connection->n_scans -= n;

	if (decoder->layout.timestamp == SCAN_ABSENT) {
		ret->lost = arrival_clock_invent(&connection->clock, connection->rate_hz,
						 connection->refilled_ns, decoder->time_ns, n);
		ret->lost_estimated = ret->lost > 0;
	} else if (!connection->chip.local) {
		arrival_clock_translate(&connection->clock, connection->refilled_ns,
					decoder->time_ns, n);
	}
	if (self->sensor) {
		float value = sensor_value(self->sensor);

		for (size_t i = 0; i < n; i++)
			decoder->respiration[i] = value;
		ret->respiration = decoder->respiration;
	}
	return (int)n;
}

static int lower_rate(struct iio_source *self, double rate_hz, struct ecg_error *error)
{
	self->lowered_hz = rate_hz;
	return ecg_fail(error, -ERANGE, "too many samples are lost at %g Hz; going down to %g Hz",
			self->connection.rate_hz, rate_hz);
}

static int read_frames(struct source *source, struct ecg_input *ret, struct ecg_error *error)
{
	struct iio_source *self = self_of(source);
	struct connection *connection = &self->connection;
	int r = connection->next_rate_hz < connection->rate_hz
			? lower_rate(self, connection->next_rate_hz, error)
			: decode_frames(self, ret, error);

	if (r > 0)
		connection->next_rate_hz =
			loss_watch_add(&connection->loss, connection->rate_hz, ret);
	connection->failed = r < 0;
	return r;
}

// Frames say what they were connected to, so those still queued keep their old selection.
static int select_input(struct source *source, enum ecg_input_select select,
			struct ecg_error *error)
{
	struct chip *chip = &self_of(source)->connection.chip;

	if (!chip->device)
		return ecg_fail(error, -ENODEV, "the chip is not connected");
	return chip_select(chip, select, error);
}

static void get_counters(struct source *source, struct source_counters *ret)
{
	struct iio_source *self = self_of(source);

	chip_read_counters(&self->connection.chip, &self->counters);
	*ret = self->counters;
}

const struct source_ops source_iio_ops = {
	.name = "iio",
	.create = create,
	.destroy = destroy,
	.connect = connect_chip,
	.disconnect = disconnect,
	.read = read_frames,
	.select = select_input,
	.get_counters = get_counters,
};
