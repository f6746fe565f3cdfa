# SPDX-License-Identifier: MIT
# The resting analysis.

# Its loops over samples are written to run in vectors.
$(O)/obj/lib/analysis/%.o: AREA_CFLAGS += -ftree-vectorize -fvect-cost-model=dynamic -fno-trapping-math
