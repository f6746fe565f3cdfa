// SPDX-License-Identifier: MIT
#include "base/version.h"
#include "base/checksum.h"
#include "ecgctl/command.h"

static int run(int argc, char **argv)
{
	char checksum[ECG_CHECKSUM_SIZE];
	struct ecg_error error;

	if (argc > 1)
		return usage_error("unexpected %s", argv[1]);
	if (ecg_software_checksum(checksum, &error) < 0)
		return fail(&error);
	printf(ECG_NAME " " ECG_VERSION "\nchecksum %s\n", checksum);
	return EXIT_SUCCESS;
}

COMMAND(version) = {
	.name = "version",
	.group = GROUP_INSTRUMENT,
	.arguments = "",
	.summary = "Name, version and checksum of the software",
	.help = "The checksum is what cksum prints for this program's file. The daemon's own is "
		"its property Checksum.",
	.run = run,
};
