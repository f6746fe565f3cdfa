// SPDX-License-Identifier: MIT
#include "ecgctl/command.h"
#include "model/version.h"

static int run(int argc, char **argv)
{
	if (argc > 1)
		return usage_error("unexpected %s", argv[1]);
	printf(ECG_NAME " " ECG_VERSION "\n");
	return EXIT_SUCCESS;
}

COMMAND(version) = {
	.name = "version",
	.group = GROUP_INSTRUMENT,
	.arguments = "",
	.summary = "Name and version of the software",
	.run = run,
};
