// SPDX-License-Identifier: MIT
#include "daemon/examination/clock.h"

#include "model/datetime.h"

// A clock that has run fast is set back by about this much, and is then right.
#define MAX_SETBACK_S 120

struct reading {
	struct job job;
	struct clock_check *check;
	struct ecg_datetime start;
};

static int read_last_start(struct job *job, struct store *store)
{
	char start[ECG_DATETIME_SIZE];
	int r = store_last_start(store, start, &job->error);

	if (r > 0)
		ecg_datetime_parse(start, &((struct reading *)job)->start);
	return r;
}

static void reading_done(struct job *job)
{
	struct reading *reading = (struct reading *)job;

	retry_end(&reading->check->reading, job->result < 0);
	if (job->result >= 0)
		reading->check->last_record = reading->start;
}

void clock_check_init(struct clock_check *check, struct worker *worker)
{
	struct reading reading = {0};
	int r = worker_run_early(worker, &reading.job, read_last_start);

	*check = (struct clock_check){worker, reading.start, .reading.wanted = r < 0};
	clock_check_update(check, false);
}

void clock_check_update(struct clock_check *check, bool recorded)
{
	int64_t now_ns = ecg_now_ns(CLOCK_REALTIME);
	struct ecg_datetime now = ecg_datetime_from_unix(now_ns);
	struct job *job;

	check->error = "";
	if (ecg_clock_is_before_build(now_ns)) {
		check->error = "the clock shows a time before this software was built";
	} else if (check->last_record.date.year &&
		   ecg_datetime_between(now, check->last_record) > MAX_SETBACK_S) {
		check->error = "the clock shows a time before the last record";
		// It may be that record's time which is wrong, and is being amended.
		check->reading.wanted = true;
	} else if (recorded) {
		check->last_record = now;
	}

	if (retry_is_due(&check->reading) &&
	    job_new(check->worker, JOB_CERTAIN, sizeof(struct reading), &job, NULL) >= 0) {
		((struct reading *)job)->check = check;
		retry_begin(&check->reading);
		worker_submit(check->worker, job, read_last_start, reading_done);
	}
}
