# SPDX-License-Identifier: MIT
# File formats: the programs that check our files, and the fuzzers.
#
# make fuzz [FUZZ_SECONDS=600]   run every libFuzzer target; with -j, at once

PACKAGES += libedf-dev libxml2-dev clang libclang-rt-dev dicom3tools dcmtk orthanc biosig-tools \
	python3-pydicom python3-mne iproute2 util-linux

$(O)/helpers/write-example: $(O)/obj/tests/unit/example-record.o
