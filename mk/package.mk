# SPDX-License-Identifier: MIT
# Debian packages, and the checks that what is released stays as it is.

DEB_PACKAGES += build-essential debhelper dh-dkms device-tree-compiler
TEST_PACKAGES += abigail-tools
INSTALL_PACKAGES += git lintian man-db
TEST_HOST_TARGETS += test-abi
TEST_ALL_TARGETS += test-install

# From a copy, because dpkg-buildpackage writes into its source folder and beside it.
.PHONY: deb
deb:
	rm -rf $(O)/deb && mkdir -p $(O)/deb/source
	tar -c --exclude-vcs --exclude-vcs-ignores --exclude='./build*' . | tar -x -C $(O)/deb/source
	cd $(O)/deb/source && env -u MAKEFLAGS -u O dpkg-buildpackage --build=binary --no-sign
	rm -rf $(O)/deb/source
	@# Apart, so that installing $(O)/deb/*.deb does not bring them.
	mkdir $(O)/deb/debug && find $(O)/deb -maxdepth 1 -name '*-dbgsym_*' -exec mv -t $(O)/deb/debug {} +

ABI := tests/surface/libecg-client.abi

# Only what the header shows: the insides of opaque structures are free to change.
$(O)/libecg-client.abi: $(CLIENT_LIBRARY)
	abidw --headers-dir include --drop-private-types --exported-interfaces-only \
		--drop-undefined-syms --no-architecture --no-corpus-path --no-comp-dir-path \
		--no-show-locs --out-file $@ $<

.PHONY: test-abi record-abi test-install
test-abi: $(O)/libecg-client.abi
	abidiff --no-added-syms $(ABI) $<

# For a release that adds functions.
record-abi: test-abi
	cp $(O)/libecg-client.abi $(ABI)

test-install:
	env -u MAKEFLAGS -u MAKELEVEL -u O -u WERROR $(BACKGROUND) $(PYTHON) -m pytest tests/install $(PYTEST_FLAGS)
