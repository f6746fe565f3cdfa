// SPDX-License-Identifier: MIT
// Method calls, and their failures in words.
#include <stdarg.h>
#include <stdio.h>

#include "client/internal.h"

const char *ecg_client_get_error(const struct ecg_client *client)
{
	return client->message;
}

const char *ecg_client_get_error_name(const struct ecg_client *client)
{
	return client->error.name ? client->error.name : "";
}

int client_fail(struct ecg_client *client, int r, const char *what)
{
	sd_bus_error_free(&client->error);
	sd_bus_error_set_errno(&client->error, r);
	snprintf(client->message, sizeof(client->message), "%s: %s", what, strerror(-r));
	return r;
}

static int explain_refusal(struct ecg_client *client, int r)
{
	const sd_bus_error *error = &client->error;
	const char *text = error->message ? error->message : strerror(-r);

	if (sd_bus_error_has_names(error, SD_BUS_ERROR_SERVICE_UNKNOWN,
				   SD_BUS_ERROR_NAME_HAS_NO_OWNER))
		text = client->which == ECG_CLIENT_BUS_USER
			       ? "ecgd is not running on the user bus"
			       : "ecgd is not running on the system bus";
	else if (sd_bus_error_has_name(error, SD_BUS_ERROR_ACCESS_DENIED))
		text = "access denied: watching needs the group ecg-watch, all else ecg-operate";
	else if (sd_bus_error_has_names(error, SD_BUS_ERROR_NO_REPLY, SD_BUS_ERROR_TIMEOUT))
		text = "ecgd did not answer";
	snprintf(client->message, sizeof(client->message), "%s", text);

	for (size_t i = 0; i < sizeof(ecg_bus_errors) / sizeof(ecg_bus_errors[0]); i++)
		if (sd_bus_error_has_name(error, ecg_bus_errors[i].name))
			return ecg_bus_errors[i].code;
	return r;
}

static int call(struct ecg_client *client, const char *interface, const char *method,
		const struct ecg_fields *const *fields, sd_bus_message **ret_reply,
		const char *types, va_list arguments)
{
	SCOPED_MESSAGE *message = NULL;

	int r = client_connect(client);
	// Signals that arrive during the call are queued, and the socket no longer shows them.
	client_request_dispatch(client);
	if (r < 0)
		return client_fail(client, r == -ENOMEDIUM ? -ENOENT : r,
				   client->which == ECG_CLIENT_BUS_USER
					   ? "cannot connect to the user bus"
					   : "cannot connect to the system bus");

	r = sd_bus_message_new_method_call(client->bus, &message, ECG_BUS_NAME, ECG_BUS_PATH,
					   interface, method);
	if (r >= 0)
		r = sd_bus_message_appendv(message, types, arguments);
	if (r >= 0 && fields)
		r = fields_append(*fields, message);
	if (r < 0)
		return client_fail(client, r,
				   r == -EINVAL ? "text must be UTF-8" : "cannot make the request");

	sd_bus_error_free(&client->error);
	r = sd_bus_call(client->bus, message, client->timeout_us, &client->error, ret_reply);
	return r < 0 ? explain_refusal(client, r) : 0;
}

int client_call(struct ecg_client *client, const char *interface, const char *method,
		sd_bus_message **ret_reply, const char *types, ...)
{
	va_list arguments;

	va_start(arguments, types);
	int r = call(client, interface, method, NULL, ret_reply, types, arguments);
	va_end(arguments);
	return r;
}

int client_call_with_fields(struct ecg_client *client, const char *interface, const char *method,
			    const struct ecg_fields *fields, const char *types, ...)
{
	va_list arguments;

	va_start(arguments, types);
	int r = call(client, interface, method, &fields, NULL, types, arguments);
	va_end(arguments);
	return r;
}

int client_call_for_id(struct ecg_client *client, const char *interface, const char *method,
		       uint64_t *ret_id, const char *types, ...)
{
	SCOPED_MESSAGE *reply = NULL;
	va_list arguments;

	va_start(arguments, types);
	int r = call(client, interface, method, NULL, &reply, types, arguments);
	va_end(arguments);
	if (r < 0)
		return r;
	r = sd_bus_message_read(reply, "t", ret_id);
	return r < 0 ? client_bad_reply(client, r) : 0;
}

int client_call_for_fields(struct ecg_client *client, const char *interface, const char *method,
			   struct ecg_fields **ret)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = client_call(client, interface, method, &reply, "");
	if (r < 0)
		return r;
	r = fields_read_new(reply, ret);
	return r <= 0 ? client_bad_reply(client, r) : 0;
}
