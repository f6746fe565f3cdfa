// SPDX-License-Identifier: MIT
// One stored record.
#include <endian.h>
#include <math.h>

#include "client/internal.h"

struct ecg_stored {
	uint64_t id;
	struct ecg_fields *fields;
	char *analysis;
	size_t n_events;
	struct ecg_stream_event *events;
};

static int read_events(struct ecg_stored *stored, sd_bus_message *reply)
{
	size_t capacity = 0;

	int r = sd_bus_message_enter_container(reply, 'a', "(xqqudddd)");
	while (r > 0) {
		struct ecg_stream_event event = {.sequence = stored->n_events};
		double value[4];

		r = sd_bus_message_read(reply, "(xqqudddd)", &event.time_ns, &event.type,
					&event.code, &event.mask, &value[0], &value[1], &value[2],
					&value[3]);
		if (r <= 0)
			break;
		for (int i = 0; i < 4; i++)
			event.value[i] = (float)value[i];

		if (stored->n_events == capacity) {
			capacity = 2 * capacity + 32;
			void *events = reallocarray(stored->events, capacity, sizeof(event));
			if (!events)
				return -ENOMEM;
			stored->events = events;
		}
		stored->events[stored->n_events++] = event;
	}
	return r;
}

static int read_record(struct ecg_stored *stored, sd_bus_message *reply)
{
	const char *analysis;

	int r = fields_read_new(reply, &stored->fields);
	if (r <= 0)
		return r < 0 ? r : -EBADMSG;
	r = sd_bus_message_read(reply, "s", &analysis);
	if (r < 0)
		return r;
	if (*analysis && !(stored->analysis = strdup(analysis)))
		return -ENOMEM;
	return read_events(stored, reply);
}

int ecg_stored_fetch(struct ecg_client *client, uint64_t id, struct ecg_stored **ret)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = client_call(client, ECG_BUS_RECORDS, "Fetch", &reply, "t", id);
	if (r < 0)
		return r;

	struct ecg_stored *stored = calloc(1, sizeof(*stored));
	r = stored ? read_record(stored, reply) : -ENOMEM;
	if (r < 0) {
		ecg_stored_free(stored);
		return client_bad_reply(client, r);
	}
	stored->id = id;
	*ret = stored;
	return 0;
}

void ecg_stored_free(struct ecg_stored *stored)
{
	if (!stored)
		return;
	ecg_fields_free(stored->fields);
	free(stored->analysis);
	free(stored->events);
	free(stored);
}

const struct ecg_fields *ecg_stored_get_fields(const struct ecg_stored *stored)
{
	return stored->fields;
}

const char *ecg_stored_get_analysis(const struct ecg_stored *stored)
{
	return stored->analysis;
}

size_t ecg_stored_get_events(const struct ecg_stored *stored, const struct ecg_stream_event **ret)
{
	*ret = stored->events;
	return stored->n_events;
}

static float little_endian_float(const uint8_t *bytes, size_t index)
{
	uint32_t bits;
	float value;

	memcpy(&bits, bytes + index * sizeof(bits), sizeof(bits));
	bits = le32toh(bits);
	memcpy(&value, &bits, sizeof(value));
	return value;
}

int ecg_stored_read(const struct ecg_stored *stored, struct ecg_client *client, uint64_t first,
		    struct ecg_stream_frame *frames, size_t most)
{
	SCOPED_MESSAGE *reply = NULL;
	double rate_hz = ecg_fields_get_number(stored->fields, "rate_hz");
	enum { VALUES, FLAGS, RESPIRATION, N_ARRAYS };
	const void *arrays[N_ARRAYS] = {0};
	size_t sizes[N_ARRAYS] = {0};
	uint32_t n_leads;

	int r = client_call(client, ECG_BUS_RECORDS, "ReadFrames", &reply, "ttu", stored->id, first,
			    (uint32_t)(most < INT32_MAX ? most : INT32_MAX));
	if (r < 0)
		return r;
	r = sd_bus_message_read(reply, "u", &n_leads);
	for (int i = 0; r >= 0 && i < N_ARRAYS; i++)
		r = sd_bus_message_read_array(reply, 'y', &arrays[i], &sizes[i]);
	if (r < 0 || n_leads == 0 || n_leads > ECG_STREAM_MAX_LEADS || !(rate_hz > 0))
		return client_bad_reply(client, r);

	size_t n = sizes[FLAGS] / n_leads;
	if (n > most || sizes[VALUES] != sizes[FLAGS] * sizeof(float) ||
	    (sizes[RESPIRATION] != 0 && sizes[RESPIRATION] != n * sizeof(float)))
		return client_bad_reply(client, 0);

	for (size_t i = 0; i < n; i++) {
		struct ecg_stream_frame *frame = &frames[i];

		*frame = (struct ecg_stream_frame){
			.sequence = first + i,
			.time_ns = (int64_t)((double)(first + i) * 1e9 / rate_hz + 0.5),
			.respiration = sizes[RESPIRATION]
					       ? little_endian_float(arrays[RESPIRATION], i)
					       : NAN,
		};
		for (unsigned lead = 0; lead < ECG_STREAM_MAX_LEADS; lead++) {
			size_t at = i * n_leads + lead;
			bool exists = lead < n_leads;

			frame->filtered_uv[lead] = NAN;
			frame->unfiltered_uv[lead] =
				exists ? little_endian_float(arrays[VALUES], at) : NAN;
			frame->flags[lead] = exists ? ((const uint8_t *)arrays[FLAGS])[at]
						    : ECG_STREAM_UNAVAILABLE;
		}
	}
	return (int)n;
}
