# SPDX-License-Identifier: MIT
# libecg-client, the only public library, and its example.

CLIENT_SONAME := libecg-client.so.1
CLIENT_LIBRARY := $(O)/lib/$(CLIENT_SONAME)
CLIENT_LDFLAGS := -shared -Wl,-soname,$(CLIENT_SONAME),--no-undefined \
	-Wl,--version-script=lib/client/libecg-client.map

$(CLIENT_LIBRARY): $(call objects,lib/client) $(call objects,lib/ring) lib/client/libecg-client.map
	$(call link,$(CLIENT_LDFLAGS) $(call pkg_libs,libsystemd))
	$(Q)ln -sf $(CLIENT_SONAME) $(O)/lib/libecg-client.so

EXAMPLE_LDFLAGS := -Wl,-rpath,'$$ORIGIN/../lib'
$(O)/examples/%: $(O)/obj/examples/%.o $(CLIENT_LIBRARY)
	$(call link,$(CLIENT_LIBRARY) $(EXAMPLE_LDFLAGS))

all: $(CLIENT_LIBRARY) $(O)/examples/show-lead
