// SPDX-License-Identifier: MIT
// The signal chain's speed beside the same decimation and filters built on liquid-dsp.
#include "chain/chain.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <time.h>

#include "sim/simulator.h"

#define RATE_HZ 8000
#define FACTOR 8
#define CHANNELS 8
#define LEADS ECG_N_STANDARD_LEADS
#define SECONDS 10
#define FRAMES (SECONDS * RATE_HZ)
#define BLOCK 64 // 8 ms, as the daemon reads
#define ROUNDS 40
// The lengths of the chain's own filters at these rates.
#define DECIMATOR_TAPS 73
#define LOWPASS_TAPS 21

struct signal {
	struct ecg_input_format format;
	float uv[FRAMES][CHANNELS];
	uint16_t off[FRAMES];
	int64_t time_ns[FRAMES];
};

struct peer {
	firdecim_rrrf decimator[CHANNELS];
	iirfilt_rrrf highpass[LEADS], notch[LEADS];
	firfilt_rrrf lowpass[LEADS];
};

static double cpu_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / NS_PER_S;
}

static void check(int result, const struct ecg_error *error)
{
	if (result >= 0)
		return;
	fprintf(stderr, "%s\n", error->message);
	exit(EXIT_FAILURE);
}

static void simulate(struct signal *signal)
{
	CLEANUP(ecg_simulator_freep) struct ecg_simulator *simulator = NULL;
	struct ecg_simulator_config config = {.gain = 4, .format.rate_hz = RATE_HZ};
	struct ecg_error error;
	struct ecg_input input;

	ecg_input_format_evaluation_board(&config.format);
	check(ecg_simulator_new(&config, &simulator, &error), &error);
	signal->format = *ecg_simulator_format(simulator);
	for (size_t i = 0; i < FRAMES; i += input.n_frames) {
		ecg_simulator_read(simulator, FRAMES - i, &input);
		memcpy(signal->uv[i], input.uv, input.n_frames * sizeof(signal->uv[0]));
	}
	for (int64_t i = 0; i < FRAMES; i++)
		signal->time_ns[i] = i * NS_PER_S / RATE_HZ;
}

static void ignore_frames(void *userdata, const struct ecg_frames *frames)
{
	(void)userdata;
	(void)frames;
}

static double time_chain(const struct signal *signal, const struct ecg_chain_config *config,
			 size_t block, bool live)
{
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	struct ecg_error error;

	check(ecg_chain_new(config, &chain, &error), &error);

	const double start_s = cpu_s();
	for (size_t i = 0; i + block <= FRAMES; i += block) {
		const struct ecg_input input = {
			.n_frames = block,
			.uv = (const float *)signal->uv + i * config->input.n_channels,
			.electrodes_off = live ? signal->off + i : NULL,
			.time_ns = live ? signal->time_ns + i : NULL,
		};

		ecg_chain_push(chain, &input);
	}
	return cpu_s() - start_s;
}

static void peer_create(struct peer *peer)
{
	const float cosine = cosf(2 * (float)M_PI * 50 * FACTOR / RATE_HZ);
	const float radius = 0.99F;

	for (int c = 0; c < CHANNELS; c++) {
		float taps[DECIMATOR_TAPS];

		liquid_firdes_kaiser(DECIMATOR_TAPS, 325.0F / RATE_HZ, 50, 0, taps);
		peer->decimator[c] = firdecim_rrrf_create(FACTOR, taps, DECIMATOR_TAPS);
	}
	for (int i = 0; i < LEADS; i++) {
		peer->highpass[i] = iirfilt_rrrf_create_dc_blocker(1 / 4000.0F);
		peer->notch[i] = iirfilt_rrrf_create_sos(
			(float[]){1, -2 * cosine, 1},
			(float[]){1, -2 * radius * cosine, radius * radius}, 1);
		peer->lowpass[i] = firfilt_rrrf_create_kaiser(LOWPASS_TAPS, 0.15F, 40, 0);
	}
}

static void peer_destroy(struct peer *peer)
{
	for (int c = 0; c < CHANNELS; c++)
		firdecim_rrrf_destroy(peer->decimator[c]);
	for (int i = 0; i < LEADS; i++) {
		iirfilt_rrrf_destroy(peer->highpass[i]);
		iirfilt_rrrf_destroy(peer->notch[i]);
		firfilt_rrrf_destroy(peer->lowpass[i]);
	}
}

static void peer_block(struct peer *peer, const float uv[][CHANNELS], bool all_filters)
{
	enum { N = BLOCK / FACTOR };
	float leads[LEADS][N];

	for (int c = 0; c < CHANNELS; c++) {
		float channel[BLOCK];

		for (int i = 0; i < BLOCK; i++)
			channel[i] = uv[i][c];
		firdecim_rrrf_execute_block(peer->decimator[c], channel, N, leads[c]);
	}
	// Channels 1 and 2 are leads I and II.
	for (int i = 0; i < N; i++) {
		leads[8][i] = leads[2][i] - leads[1][i];
		leads[9][i] = -(leads[1][i] + leads[2][i]) / 2;
		leads[10][i] = leads[1][i] - leads[2][i] / 2;
		leads[11][i] = leads[2][i] - leads[1][i] / 2;
	}
	for (int i = 0; i < LEADS; i++) {
		iirfilt_rrrf_execute_block(peer->highpass[i], leads[i], N, leads[i]);
		if (!all_filters)
			continue;
		iirfilt_rrrf_execute_block(peer->notch[i], leads[i], N, leads[i]);
		firfilt_rrrf_execute_block(peer->lowpass[i], leads[i], N, leads[i]);
	}
}

static double time_peer(const struct signal *signal, bool all_filters)
{
	struct peer peer;

	peer_create(&peer);

	const double start_s = cpu_s();
	for (size_t i = 0; i < FRAMES; i += BLOCK)
		peer_block(&peer, signal->uv + i, all_filters);

	const double spent_s = cpu_s() - start_s;
	peer_destroy(&peer);
	return spent_s;
}

static void compare(const struct signal *signal, const char *name, bool all_filters, bool live)
{
	struct ecg_chain_config config = {
		.input = signal->format,
		.settings = ecg_settings_default,
		.on_frames = ignore_frames,
	};
	double ours_s = INFINITY;
	double peer_s = INFINITY;

	config.settings.mains_hz = all_filters ? 50 : 0;
	config.settings.lowpass_hz = all_filters ? 150 : 0;
	config.settings.pace_detection = live;
	for (int round = 0; round < ROUNDS; round++) {
		ours_s = fmin(ours_s, time_chain(signal, &config, BLOCK, live));
		peer_s = fmin(peer_s, time_peer(signal, all_filters));
	}
	printf("  %-48s %6.1f %10.1f %6.1fx\n", name, ours_s / FRAMES * 1e9, peer_s / FRAMES * 1e9,
	       peer_s / ours_s);
}

static double best_s(const struct signal *signal, const struct ecg_chain_config *config,
		     size_t block, bool live)
{
	double best = INFINITY;

	for (int round = 0; round < ROUNDS; round++)
		best = fmin(best, time_chain(signal, config, block, live));
	return best;
}

int main(void)
{
	static struct signal signal;

	simulate(&signal);
	printf("Signal chain, 8 channels at 8 kSPS to 12 leads at 1000/s; best of %d runs\n",
	       ROUNDS);
	printf("  %-48s %6s %10s %7s\n", "ns for each input frame", "ecgd", "liquid-dsp", "ratio");
	compare(&signal, "decimation, leads, high-pass", false, false);
	compare(&signal, "the same with mains and low-pass filters", true, false);
	compare(&signal, "high-pass; ecgd also finds pulses and true time", false, true);
	compare(&signal, "all filters; likewise", true, true);

	struct ecg_chain_config config = {
		.input = signal.format,
		.settings = ecg_settings_default,
		.beats = true,
		.on_frames = ignore_frames,
	};
	printf("  As the daemon runs it, with beats: %.3f %% of a core\n",
	       100 * best_s(&signal, &config, BLOCK, true) / SECONDS);

	config = (struct ecg_chain_config){
		.input = {.rate_hz = 360,
			  .n_channels = 2,
			  .channels = {ecg_lead_from_id(ECG_LEAD_II),
				       ecg_lead_from_id(ECG_LEAD_V5)}},
		.settings = ecg_settings_default,
	};
	printf("  Two leads at 360 Hz, up to the beat detector: %.1f ns a frame\n",
	       best_s(&signal, &config, 1000, false) / FRAMES * 1e9);
	return EXIT_SUCCESS;
}
