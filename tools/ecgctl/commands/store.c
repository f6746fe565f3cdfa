// SPDX-License-Identifier: MIT
// The commands on the store as a whole: its history, and backups.
#include <fcntl.h>
#include <sys/stat.h>

#include "base/draft.h"
#include "base/text.h"
#include "ecgctl/live.h"

#define PAGE 100

// A value stays on its line, so that none can pass for an entry.
static void print_value(const char *value)
{
	if (!value) {
		fputs("(none)", stdout);
		return;
	}
	putchar('"');
	for (; *value; value++)
		if (*value == '\n')
			fputs("\\n", stdout);
		else
			putchar(*value);
	putchar('"');
}

static void print_entry(const struct ecg_fields *entry)
{
	const char *detail = fields_text(entry, "detail");
	const char *id = fields_text(entry, "id");
	const char *key;

	printf("%6s  %-19.19s  %-10s  %s%s%s\n", strcmp(id, "0") == 0 ? "-" : id,
	       fields_text(entry, "time"), fields_text(entry, "action"),
	       fields_text(entry, "caller"), *detail ? ": " : "", detail);
	for (size_t i = 0; (key = ecg_fields_get_key(entry, i)); i++) {
		const char *name = ecg_text_after(key, "old.") ?: ecg_text_after(key, "new.");
		char old[128], new[128];

		if (!name)
			continue;
		snprintf(old, sizeof(old), "old.%s", name);
		snprintf(new, sizeof(new), "new.%s", name);
		if (strcmp(key, new) == 0 && ecg_fields_get(entry, old))
			continue;
		printf("%10s%s: ", "", name);
		print_value(ecg_fields_get(entry, old));
		fputs(" -> ", stdout);
		print_value(ecg_fields_get(entry, new));
		putchar('\n');
	}
}

static int run_history(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	bool json = false;
	unsigned id = 0;

	int status = live_options(argc, argv, &json, 0, 1);
	if (status == EXIT_SUCCESS && optind < argc)
		status = live_record_id(argv[optind], &id);
	if (status != EXIT_SUCCESS)
		return status;

	struct json_object *all = json ? json_object_new_array() : NULL;
	for (int offset = 0, n = PAGE; n == PAGE; offset += n) {
		CLEANUP(ecg_fields_free_listp) struct ecg_fields **page = NULL;

		n = ecg_client_get_history(client, id, offset, PAGE, &page);
		if (n < 0) {
			json_object_put(all);
			return live_status(client, n);
		}
		if (!json && offset == 0)
			printf("%6s  %-19s  %-10s  %s\n", "ID", "Time", "Action", "Caller");
		for (int i = 0; i < n; i++)
			if (all)
				json_object_array_add(all, record_fields_to_json(page[i]));
			else if (!json)
				print_entry(page[i]);
	}
	return json ? live_print_json(all) : EXIT_SUCCESS;
}

COMMAND(history) = {
	.name = "history",
	.group = GROUP_RECORDS,
	.arguments = "[--json] [ID]",
	.summary = "What was done with a record, when and by whom, with the old values",
	.help = "Without an ID it shows the history of the whole store. Of a deleted record only "
		"the times, actions and callers remain.",
	.options = json_options,
	.run = run_history,
};

static int fail_with_file(const char *path, struct ecg_error *error)
{
	ecg_error_prefix(error, 0, "%s", path);
	return fail(error);
}

// Neither some other file nor the last good backup may be lost to this one.
static int check_replacing(struct ecg_client *client, const char *path, struct ecg_error *error)
{
	static const char sqlite[] = "SQLite format 3";
	CLEANUP(fclosep) FILE *old = fopen(path, "rbe");
	char head[sizeof(sqlite)] = "";
	bool replaces = old && fread(head, 1, sizeof(head), old) > 0;

	if (replaces && memcmp(head, sqlite, sizeof(sqlite)) != 0)
		return ecg_fail(error, -EEXIST, "this file exists and is no backup");

	const char *notice = fields_text(ecg_client_get_properties(client), "StorageNotice");
	if (replaces && *notice)
		return ecg_fail(error, -EEXIST, "not replaced, because %s; give a new name",
				notice);
	if (*notice)
		warning("%s", notice);
	return 0;
}

static int run_backup(int argc, char **argv)
{
	CLEANUP(ecg_draft_discard) struct ecg_draft draft = {0};
	SCOPED_CLIENT *client = live_client();
	struct ecg_error error;

	int status = live_options(argc, argv, NULL, 1, 1);
	if (status != EXIT_SUCCESS)
		return status;
	// It holds every patient.
	umask(0077);
	if (ecg_draft_open(&draft, argv[optind], &error) < 0)
		return fail_with_file(argv[optind], &error);
	status = live_status(client, ecg_client_refresh(client));
	if (status != EXIT_SUCCESS)
		return status;
	if (check_replacing(client, argv[optind], &error) < 0)
		return fail_with_file(argv[optind], &error);
	status = live_status(client, ecg_client_backup(client, fileno(draft.file)));
	if (status == EXIT_SUCCESS && ecg_draft_commit(&draft, &error) < 0)
		return fail_with_file(argv[optind], &error);
	return status;
}

COMMAND(backup) = {
	.name = "backup",
	.group = GROUP_RECORDS,
	.arguments = "FILE",
	.summary = "Copy the whole store to a file, while recording goes on",
	.help = "The file appears whole or not at all. It is not encrypted. It replaces only an "
		"earlier backup, and not even that while the store is known to be damaged.",
	.run = run_backup,
};

static int run_restore(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *counts = NULL;
	struct ecg_error error;
	bool json = false;
	const char *key;

	int status = live_options(argc, argv, &json, 1, 1);
	if (status != EXIT_SUCCESS)
		return status;

	CLEANUP(closep) int fd = open(argv[optind], O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct stat file;
	if (fd < 0 || fstat(fd, &file) < 0) {
		(void)ecg_fail_errno(&error, argv[optind]);
		return fail(&error);
	}
	if (!S_ISREG(file.st_mode)) {
		ecg_error_set(&error, 0, "this is a folder, a pipe or a device, not a file");
		return fail_with_file(argv[optind], &error);
	}
	status = live_status(client, ecg_client_restore(client, fd, &counts));
	if (status != EXIT_SUCCESS)
		return status;
	if (json)
		status = live_print_json(fields_to_json(counts));
	for (size_t i = 0; !json && (key = ecg_fields_get_key(counts, i)); i++)
		printf("%-11s %s\n", key, fields_text(counts, key));

	double n_bad = ecg_fields_get_number(counts, "damaged") +
		       ecg_fields_get_number(counts, "unreadable");
	if (n_bad > 0) {
		ecg_error_set(&error, 0, "%.0f of its records could not be read whole", n_bad);
		return fail_with_file(argv[optind], &error);
	}
	return status;
}

COMMAND(restore) = {
	.name = "restore",
	.group = GROUP_RECORDS,
	.arguments = "[--json] FILE",
	.summary = "Bring back from a backup the records that the store lacks",
	.help = "Nothing is removed, and no later amendment is undone. Damaged records are "
		"repaired "
		"from the backup. A record keeps its ID unless another has it. It is safe to run "
		"again after an interruption.",
	.options = json_options,
	.run = run_restore,
};
