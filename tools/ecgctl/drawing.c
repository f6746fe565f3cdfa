// SPDX-License-Identifier: MIT
#include "ecgctl/drawing.h"

#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>

#include "base/version.h"

const struct drawing *drawing_for(const char *path, struct ecg_error *error)
{
	CLEANUP(freep) char *program = realpath("/proc/self/exe", NULL);
	char module_path[PATH_MAX];

	if (!program) {
		ecg_fail_errno(error, "/proc/self/exe");
		return NULL;
	}
	snprintf(module_path, sizeof(module_path), "%s/" DRAWING_MODULE, dirname(program));

	void *module = dlopen(module_path, RTLD_NOW);
	const struct drawing *drawing = module ? dlsym(module, DRAWING_SYMBOL) : NULL;
	if (!drawing || strcmp(drawing->version, ECG_VERSION) != 0) {
		ecg_error_set(error, -EOPNOTSUPP, "%s: this build does not draw: %s", path,
			      drawing ? "its drawing module is of another version" : dlerror());
		return NULL;
	}
	return drawing->check_path(path, error) < 0 ? NULL : drawing;
}
