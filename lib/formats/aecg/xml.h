// SPDX-License-Identifier: MIT
// Walks through an XML file in bounded memory. Nothing outside the file is ever read: no DTD is
// loaded, and a document that declares an entity is refused.
#pragma once

#include "formats/decoder.h"

#define XML_MAX_DEPTH 64

struct xml_walk;

// The callbacks return 0, or a negative errno that ends the walk.
struct xml_handler {
	int (*start)(void *userdata, const struct xml_walk *walk, struct ecg_error *error);
	// In pieces of any size.
	int (*text)(void *userdata, const char *text, size_t length, struct ecg_error *error);
	int (*end)(void *userdata, const struct xml_walk *walk, struct ecg_error *error);
};

// Reads decoder->path, and reports its progress. Errors give the line.
int xml_walk_file(const struct ecg_decoder *decoder, size_t max_mib,
		  const struct xml_handler *handler, void *userdata, struct ecg_error *error);

// Whether the open elements end in these, as in "sequence/code". Namespaces are ignored.
bool xml_is_at(const struct xml_walk *walk, const char *path);
unsigned xml_depth(const struct xml_walk *walk);
const char *xml_name(const struct xml_walk *walk);

// During start() only. Returns `value`, which is empty if there is no such attribute.
char *xml_attribute(const struct xml_walk *walk, const char *name, char *value, size_t size);
#define XML_ATTRIBUTE(walk, name, array) xml_attribute((walk), (name), (array), sizeof(array))
