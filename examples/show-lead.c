// SPDX-License-Identifier: MIT
// Draws the second lead down the terminal.
//   cc show-lead.c $(pkg-config --cflags --libs ecg-client) && ./a.out [--user]
#include <stdio.h>
#include <string.h>

#include <ecg-client.h>

static void draw(const struct ecg_stream_format *format, const struct ecg_stream_frame *frame)
{
	unsigned lead = format->n_leads > 1;
	float column = 25 + frame->filtered_uv[lead] / 40;

	printf("%s %s", format->origin == ECG_STREAM_ORIGIN_PATIENT ? "LIVE" : "DEMO",
	       format->leads[lead]);
	if (frame->flags[lead] & ECG_STREAM_INVALID)
		printf(" no signal\n");
	else
		printf("%*s\n", column < 1 ? 1 : column > 70 ? 70 : (int)column, "*");
}

int main(int argc, char **argv)
{
	int user = argc > 1 && strcmp(argv[1], "--user") == 0;
	struct ecg_client *client = NULL;
	struct ecg_stream *stream = NULL;
	struct ecg_stream_frame frame;
	uint64_t missed;

	if (ecg_client_new(user ? ECG_CLIENT_BUS_USER : ECG_CLIENT_BUS_SYSTEM, &client) < 0)
		return 1;
	if (ecg_stream_open(client, &stream) < 0)
		fprintf(stderr, "%s\n", ecg_client_get_error(client));
	for (int woken; stream && (woken = ecg_stream_wait(stream, 1000)) >= 0; fflush(stdout)) {
		if (!woken)
			printf("no signal\n");
		while (ecg_stream_read(stream, &frame, 1, &missed) > 0)
			if (missed)
				printf("missed %llu frames\n", (unsigned long long)missed);
			else if (frame.sequence % 16 == 0)
				draw(ecg_stream_get_format(stream), &frame);
	}
	ecg_stream_free(stream);
	ecg_client_free(client);
	return 1;
}
