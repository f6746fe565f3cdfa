// SPDX-License-Identifier: MIT
#include "ecgctl/verify-program.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/front-end.h"

#define PIPE_BYTES 16384 // 57 ms of signal
#define BLOCK_FRAMES 100 // under PIPE_BUF, so a block is written whole or not at all
#define POLL_MS 50
#define GRACE_POLLS 100

struct program {
	const char *command;
	struct ecg_generator generator;
	struct ecg_front_end *sampler;
	pid_t pid;
	int fd, pipe_bytes;
	pthread_t thread;
	bool has_thread;
	atomic_bool stop, taking, broken;
};

// A thread of its own keeps the signal going while the main one waits for the bus.
static void *feed(void *userdata)
{
	struct program *program = userdata;
	struct ecg_input block = {0};
	int64_t written = 0;
	sigset_t all;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, NULL);
	while (!program->stop && !program->broken) {
		if (block.n_frames == 0)
			ecg_front_end_read(program->sampler, BLOCK_FRAMES, &block);

		ssize_t n =
			write(program->fd, block.uv, block.n_frames * ECG_N_INPUTS * sizeof(float));

		if (n > 0) {
			block.n_frames = 0;
			written += n;
			program->taking = written > program->pipe_bytes;
		} else if (errno == EAGAIN) {
			poll(&(struct pollfd){program->fd, POLLOUT}, 1, POLL_MS);
		} else {
			program->broken = true;
		}
	}
	return NULL;
}

// A front end with one wire in each channel band-limits the pacemaker pulses.
static int make_sampler(struct program *program, struct ecg_error *error)
{
	struct ecg_front_end_config config = {
		.source = ecg_generator_source(&program->generator),
		.format = {.rate_hz = PROGRAM_RATE_HZ, .n_channels = ECG_N_INPUTS},
		.gain = 1,
		.noiseless = true,
	};

	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
		config.format.channels[wire].weights[wire] = 1;
	return ecg_front_end_new(&config, &program->sampler, error);
}

// In a process group of its own, so that a pipeline can be ended as one.
static int spawn(struct program *program, int input_fd)
{
	const char *arguments[] = {"sh", "-c", program->command, NULL};
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;

	posix_spawn_file_actions_init(&actions);
	posix_spawnattr_init(&attributes);

	int r = posix_spawn_file_actions_adddup2(&actions, input_fd, STDIN_FILENO);

	if (r == 0) // the verification has standard output to itself
		r = posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
	if (r == 0)
		r = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
	if (r == 0)
		r = posix_spawn(&program->pid, "/bin/sh", &actions, &attributes, (char **)arguments,
				environ);
	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&actions);
	return r;
}

int program_start(const char *command, const struct ecg_stimulus *stimulus, struct program **ret,
		  struct ecg_error *error)
{
	CLEANUP(program_stopp) struct program *program = calloc(1, sizeof(*program));
	int fds[2], r;

	if (!program)
		return ecg_fail_memory(error);
	program->command = command;
	program->fd = -1;
	r = ecg_generator_init(&program->generator, stimulus, error);
	if (r >= 0)
		r = make_sampler(program, error);
	if (r < 0)
		return r;
	if (pipe2(fds, O_CLOEXEC) < 0)
		return ecg_fail_errno(error, "pipe");
	program->fd = fds[1];
	program->pipe_bytes = fcntl(program->fd, F_SETPIPE_SZ, PIPE_BYTES);
	r = program->pipe_bytes < 0 || fcntl(program->fd, F_SETFL, O_NONBLOCK) < 0
		    ? errno
		    : spawn(program, fds[0]);
	closep(&fds[0]);
	if (r == 0)
		r = pthread_create(&program->thread, NULL, feed, program);
	if (r != 0)
		return ecg_fail(error, -r, "cannot start the generator: %s", strerror(r));
	program->has_thread = true;
	*ret = TAKE_PTR(program);
	return 0;
}

void program_stop(struct program *program)
{
	if (!program)
		return;
	program->stop = true;
	if (program->has_thread)
		pthread_join(program->thread, NULL);
	closep(&program->fd);
	for (unsigned i = 0;
	     program->pid > 0 && (i == 0 || waitpid(program->pid, NULL, WNOHANG) == 0); i++) {
		if (i == 0 || i == GRACE_POLLS)
			kill(-program->pid, i == 0 ? SIGTERM : SIGKILL);
		poll(NULL, 0, POLL_MS);
	}
	ecg_front_end_free(program->sampler);
	ecg_generator_done(&program->generator);
	free(program);
}

int program_check(const struct program *program, struct ecg_error *error)
{
	if (program->broken)
		return ecg_fail(error, -EPIPE, "the generator \"%s\" stopped reading",
				program->command);
	return program->taking;
}
