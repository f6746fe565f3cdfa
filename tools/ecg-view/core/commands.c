// SPDX-License-Identifier: MIT
#include "ecg-view/core/commands.h"

#include "base/text.h"

#define CALIBRATION_S 10

struct call {
	struct job job;
	int command;
	uint64_t number;
	char text[64];
	struct ecg_fields *fields;
};

static void release_call(struct job *job)
{
	ecg_fields_free(((struct call *)job)->fields);
}

static struct job *new_call(struct call call)
{
	struct call *copy = job_new(sizeof(*copy), call.job);

	*copy = call;
	copy->job.release = release_call;
	return &copy->job;
}

static void submit(struct app *app, struct call call)
{
	worker_submit(app->commands, new_call(call));
}

static int run_simple(struct job *job, struct ecg_client *client)
{
	const struct call *call = (struct call *)job;

	switch (call->command) {
	case COMMAND_START:
		return ecg_client_start(client);
	case COMMAND_STOP:
		return ecg_client_stop(client);
	case COMMAND_SETTLE:
		return ecg_client_settle(client);
	case COMMAND_MARK:
		return ecg_client_mark(client);
	default:
		return ecg_client_calibrate(client, (unsigned)call->number);
	}
}

static void simple_done(struct app *app, struct job *job)
{
	int command = ((struct call *)job)->command;

	if (!app_failed(app, "Not done", job) &&
	    (command == COMMAND_SETTLE || command == COMMAND_MARK))
		app_say(app, ECG_INK_TEXT,
			command == COMMAND_MARK ? "Event marked" : "Baselines restored");
}

void command_run(struct app *app, int command)
{
	submit(app, (struct call){{run_simple, simple_done, .perishable = true},
				  command,
				  app->status.calibrating ? 0 : CALIBRATION_S});
}

static int run_configure(struct job *job, struct ecg_client *client)
{
	return ecg_client_configure(client, ((struct call *)job)->fields);
}

void command_configure(struct app *app, const char *const *settings)
{
	struct ecg_fields *fields = ecg_fields_new();
	int r = fields ? 0 : -ENOMEM;

	for (; r >= 0 && *settings; settings += 2)
		r = ecg_fields_set(fields, settings[0], settings[1]);
	if (r >= 0)
		submit(app, (struct call){{run_configure, .perishable = true}, .fields = fields});
	else
		ecg_fields_free(fields);
}

static int run_scenario(struct job *job, struct ecg_client *client)
{
	return ecg_client_set_scenario(client, ((struct call *)job)->text);
}

void command_scenario(struct app *app, const char *scenario)
{
	struct call call = {{run_scenario, .perishable = true}};

	ECG_TEXT_SET(call.text, scenario);
	submit(app, call);
}

static int run_exercise(struct job *job, struct ecg_client *client)
{
	struct call *call = (struct call *)job;

	return ecg_client_exercise_begin(client, call->text, &call->number);
}

void command_exercise(struct app *app, const char *protocol)
{
	struct call call = {{run_exercise, .perishable = true}};

	ECG_TEXT_SET(call.text, protocol);
	submit(app, call);
}

static int run_delete(struct job *job, struct ecg_client *client)
{
	return ecg_client_delete_record(client, ((struct call *)job)->number);
}

void command_delete(struct app *app, uint64_t id)
{
	submit(app, (struct call){{run_delete, .perishable = true}, .number = id});
}

static int run_amend(struct job *job, struct ecg_client *client)
{
	const struct call *call = (struct call *)job;

	return ecg_client_amend_record(client, call->number, call->fields);
}

void command_amend(struct app *app, uint64_t id, struct ecg_fields *changes, command_done *done)
{
	struct call call = {{run_amend, done, .perishable = true}, .number = id, .fields = changes};

	screen_submit(app, app->screens.stack[app->screens.depth - 1].id, app->commands,
		      new_call(call));
}
