// SPDX-License-Identifier: MIT
#include "formats/aecg/xml.h"

#include <libxml/parser.h>
#include <libxml/parserInternals.h>

#include "base/charset.h"

#define AMPERSAND "&#38;" // libxml2 leaves this in attributes when it expands no entities
#define MAX_ATTRIBUTE_SIZE 1024

// What libxml2 gives for each attribute.
enum { ATTRIBUTE_NAME, ATTRIBUTE_VALUE = 3, ATTRIBUTE_END, ATTRIBUTE_FIELDS };

struct xml_walk {
	const struct ecg_decoder *decoder;
	const struct xml_handler *handler;
	void *userdata;
	xmlParserCtxt *parser;
	int status;
	struct ecg_error *error;

	int fd;
	uint64_t size, offset;

	unsigned depth;
	const char *names[XML_MAX_DEPTH]; // which the parser's dictionary keeps
	const xmlChar **attributes;
	int n_attributes;
};

static void check(struct xml_walk *walk, int result)
{
	if (result >= 0)
		return;
	walk->status = ecg_error_prefix(walk->error, result, "line %d", walk->parser->input->line);
	xmlStopParser(walk->parser);
}

static void on_start(void *context, const xmlChar *name, UNUSED const xmlChar *prefix,
		     UNUSED const xmlChar *uri, UNUSED int n_namespaces,
		     UNUSED const xmlChar **namespaces, int n_attributes, UNUSED int n_defaulted,
		     const xmlChar **attributes)
{
	struct xml_walk *walk = context;

	if (walk->status < 0)
		return;
	if (walk->depth == XML_MAX_DEPTH) {
		check(walk, ecg_fail_malformed(walk->error, "elements are nested over %d deep",
					       XML_MAX_DEPTH));
		return;
	}
	walk->names[walk->depth++] = (const char *)name;
	walk->attributes = attributes;
	walk->n_attributes = n_attributes;
	check(walk, walk->handler->start(walk->userdata, walk, walk->error));
}

static void on_end(void *context, UNUSED const xmlChar *name, UNUSED const xmlChar *prefix,
		   UNUSED const xmlChar *uri)
{
	struct xml_walk *walk = context;

	if (walk->status < 0)
		return;
	check(walk, walk->handler->end(walk->userdata, walk, walk->error));
	walk->depth--;
}

// libxml2 goes on using its input after this callback, so it is not stopped from here; the next
// read fails instead.
static void on_text(void *context, const xmlChar *text, int length)
{
	struct xml_walk *walk = context;
	int r = walk->status < 0 ? 0
				 : walk->handler->text(walk->userdata, (const char *)text,
						       (size_t)length, walk->error);

	if (r < 0)
		walk->status =
			ecg_error_prefix(walk->error, r, "line %d", walk->parser->input->line);
}

static void on_entity(void *context, const xmlChar *name, UNUSED int type,
		      UNUSED const xmlChar *public_id, UNUSED const xmlChar *system_id,
		      UNUSED xmlChar *content)
{
	struct xml_walk *walk = context;

	if (walk->status == 0)
		walk->status = ecg_fail_malformed(
			walk->error,
			"the document declares the entity \"%s\"; entities are not read", name);
}

// The error's type gained a const in libxml2 2.12.
static void on_error(void *context, const xmlError *cause)
{
	struct xml_walk *walk = context;
	char message[256];

	// An entity of a DTD that was not loaded is no fault of the XML, but its text would be
	// lost.
	bool fatal = cause->level == XML_ERR_FATAL || cause->code == XML_WAR_UNDECLARED_ENTITY;

	if (walk->status < 0 || !fatal || !cause->message)
		return;
	ecg_text_decode(NULL, cause->message, strcspn(cause->message, "\n"), message,
			sizeof(message));
	walk->status = ecg_fail_malformed(
		walk->error, "line %d: the XML is damaged or truncated: %s", cause->line, message);
}

static void on_message(UNUSED void *context, UNUSED const char *format, ...)
{
}

static int on_read(void *context, char *buffer, int size)
{
	struct xml_walk *walk = context;
	size_t n = MIN((uint64_t)size, walk->size - walk->offset);

	if (walk->status == 0)
		walk->status = ecg_file_read(walk->fd, walk->offset, buffer, n, walk->error);
	if (walk->status < 0)
		return 0;
	walk->offset += n;
	ecg_decoder_progress(walk->decoder, walk->decoder->opening_share * (double)walk->offset /
						    (double)walk->size);
	return (int)n;
}

int xml_walk_file(const struct ecg_decoder *decoder, size_t max_mib,
		  const struct xml_handler *handler, void *userdata, struct ecg_error *error)
{
	struct xml_walk walk = {decoder, handler, userdata, .error = error};
	CLEANUP(closep) int fd = walk.fd = ecg_file_open(decoder->path, &walk.size, error);
	// With no callback to resolve or find entities, there is no way to load one.
	xmlSAXHandler callbacks = {
		.initialized = XML_SAX2_MAGIC,
		.startElementNs = on_start,
		.endElementNs = on_end,
		.characters = on_text,
		.ignorableWhitespace = on_text,
		.entityDecl = on_entity,
		.serror = (xmlStructuredErrorFunc)on_error,
	};

	if (fd < 0)
		return fd;
	int r = ecg_file_check_size(walk.size, max_mib, error);
	if (r < 0)
		return r;
	// Errors of character encodings would go to standard error.
	xmlSetGenericErrorFunc(NULL, on_message);
	walk.parser = xmlCreateIOParserCtxt(&callbacks, &walk, on_read, NULL, &walk,
					    XML_CHAR_ENCODING_NONE);
	if (!walk.parser)
		return ecg_fail_memory(error);
	xmlCtxtUseOptions(walk.parser, XML_PARSE_NONET);
	if (xmlParseDocument(walk.parser) != 0 && walk.status == 0)
		walk.status = ecg_fail_malformed(error, "the XML is damaged");
	// For a declared entity the parser makes a document of its own.
	xmlFreeDoc(walk.parser->myDoc);
	xmlFreeParserCtxt(walk.parser);
	return walk.status;
}

bool xml_is_at(const struct xml_walk *walk, const char *path)
{
	const char *end = path + strlen(path);

	for (unsigned depth = walk->depth; depth-- > 0;) {
		const char *slash = memrchr(path, '/', (size_t)(end - path));
		const char *name = slash ? slash + 1 : path;
		size_t length = (size_t)(end - name);

		if (strncmp(walk->names[depth], name, length) != 0 || walk->names[depth][length])
			return false;
		if (!slash)
			return true;
		end = slash;
	}
	return false;
}

unsigned xml_depth(const struct xml_walk *walk)
{
	return walk->depth;
}

const char *xml_name(const struct xml_walk *walk)
{
	return walk->names[walk->depth - 1];
}

char *xml_attribute(const struct xml_walk *walk, const char *name, char *value, size_t size)
{
	const xmlChar **attribute = walk->attributes;
	char text[MAX_ATTRIBUTE_SIZE];
	size_t n = 0;

	for (int i = 0; n == 0 && i < walk->n_attributes; i++, attribute += ATTRIBUTE_FIELDS) {
		const char *from = (const char *)attribute[ATTRIBUTE_VALUE];
		const char *end = (const char *)attribute[ATTRIBUTE_END];

		if (strcmp((const char *)attribute[ATTRIBUTE_NAME], name) != 0)
			continue;
		for (; from < end && n < sizeof(text);
		     from += *from == '&' ? MIN(end - from, (ptrdiff_t)strlen(AMPERSAND)) : 1)
			text[n++] = *from;
	}
	ecg_text_decode(NULL, text, n, value, size);
	return value;
}
