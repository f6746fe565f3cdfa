// SPDX-License-Identifier: MIT
#include "ecg-view/window.h"

#include <SDL.h>

#include "ecg-view/input.h"
#include "ecg-view/loop.h"

struct window {
	struct app *app;
	SDL_Window *sdl;
};

static int fail_sdl(struct ecg_error *error, const char *what)
{
	return ecg_fail(error, -EIO, "%s: %s", what, SDL_GetError());
}

static int fit(struct window *window, struct ecg_error *error)
{
	SDL_Surface *surface = SDL_GetWindowSurface(window->sdl);
	double dpi = window->app->options.dpi;
	float told = 0;

	if (!surface)
		return fail_sdl(error, "cannot draw on the window");
	if (dpi == 0 &&
	    SDL_GetDisplayDPI(SDL_GetWindowDisplayIndex(window->sdl), NULL, &told, NULL) == 0 &&
	    told >= MIN_DPI && told <= MAX_DPI)
		dpi = told;
	return app_resize(window->app, surface->w, surface->h, dpi, error);
}

int window_open(struct app *app, struct window **ret, struct ecg_error *error)
{
	CLEANUP(window_closep) struct window *window = calloc(1, sizeof(*window));
	const struct options *options = &app->options;

	if (!window)
		return ecg_fail_memory(error);
	window->app = app;
	SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
	SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
	if (SDL_Init(SDL_INIT_VIDEO) < 0)
		return fail_sdl(error, "no screen");

	const char *driver = SDL_GetCurrentVideoDriver();

	// SDL falls back on drivers that show nothing.
	if (!getenv("SDL_VIDEODRIVER") &&
	    (!strcmp(driver, "offscreen") || !strcmp(driver, "dummy")))
		return ecg_fail(error, -ENODEV,
				"no screen: found no Wayland, X11 or KMS; --screenshot needs none");
	// X11 can take just the pixels that changed; through OpenGL it gets whole frames.
	if (!strcmp(driver, "x11"))
		SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");

	bool fullscreen = options->kiosk || !strcasecmp(driver, "kmsdrm");

	window->sdl = SDL_CreateWindow(
		"ECG", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, options->width,
		options->height, fullscreen ? SDL_WINDOW_FULLSCREEN_DESKTOP : SDL_WINDOW_RESIZABLE);
	if (!window->sdl)
		return fail_sdl(error, "cannot open a window");
	SDL_SetWindowMinimumSize(window->sdl, MIN_WIDTH, MIN_HEIGHT);
	SDL_ShowCursor(!options->kiosk);
	SDL_StartTextInput();

	int r = fit(window, error);

	if (r < 0)
		return r;
	*ret = TAKE_PTR(window);
	return 0;
}

void window_close(struct window *window)
{
	if (window->sdl)
		SDL_DestroyWindow(window->sdl);
	SDL_Quit();
	free(window);
}

static void take_key(struct app *app, const SDL_KeyboardEvent *event)
{
	SDL_Keycode key = event->keysym.sym == SDLK_KP_ENTER ? SDLK_RETURN : event->keysym.sym;
	bool repeats = key == SDLK_BACKSPACE || (key >= SDLK_PAGEUP && key <= SDLK_UP);

	// A key that is held down must not take record after record.
	if (!event->repeat || repeats)
		app_key(app, key, event->keysym.mod & KMOD_SHIFT);
}

int window_poll(struct window *window, struct ecg_error *error)
{
	struct app *app = window->app;
	SDL_Event event;
	int r = 0;

	// Touches arrive as the left mouse button.
	while (r == 0 && SDL_PollEvent(&event)) {
		switch (event.type) {
		case SDL_QUIT:
			app->quit = true;
			break;
		case SDL_WINDOWEVENT:
			app->redraw = true;
			if (event.window.event == SDL_WINDOWEVENT_SIZE_CHANGED ||
			    event.window.event == SDL_WINDOWEVENT_DISPLAY_CHANGED)
				r = fit(window, error);
			break;
		case SDL_KEYDOWN:
			take_key(app, &event.key);
			break;
		case SDL_TEXTINPUT:
			app_text(app, event.text.text);
			break;
		case SDL_MOUSEBUTTONDOWN:
		case SDL_MOUSEBUTTONUP:
			if (event.button.button == SDL_BUTTON_LEFT)
				app_touch(app, event.button.state ? TOUCH_DOWN : TOUCH_UP,
					  event.button.x, event.button.y);
			break;
		case SDL_MOUSEMOTION:
			if (event.motion.which != SDL_TOUCH_MOUSEID)
				SDL_ShowCursor(SDL_ENABLE);
			app_touch(app, TOUCH_MOVE, event.motion.x, event.motion.y);
			break;
		case SDL_MOUSEWHEEL:
			if (event.wheel.y)
				app_key(app, event.wheel.y > 0 ? SDLK_PAGEUP : SDLK_PAGEDOWN,
					false);
			break;
		default:
			break;
		}
	}
	return r;
}

int window_present(struct window *window, struct ecg_error *error)
{
	struct ui *ui = &window->app->ui;
	SDL_Surface *to = SDL_GetWindowSurface(window->sdl);
	SDL_Rect rects[UI_MAX_DAMAGE];
	int n = 0;

	if (!to)
		return fail_sdl(error, "cannot draw on the window");
	cairo_surface_flush(ui->surface);

	const uint8_t *from = cairo_image_surface_get_data(ui->surface);
	int stride = cairo_image_surface_get_stride(ui->surface);
	SDL_Rect both = {0, 0, MIN(to->w, cairo_image_surface_get_width(ui->surface)),
			 MIN(to->h, cairo_image_surface_get_height(ui->surface))};

	for (unsigned i = 0; i < ui->n_damaged; i++) {
		cairo_rectangle_int_t d = ui->damaged[i];
		SDL_Rect *r = &rects[n];

		if (!SDL_IntersectRect(&(SDL_Rect){d.x, d.y, d.width, d.height}, &both, r))
			continue;
		SDL_ConvertPixels(
			r->w, r->h, SDL_PIXELFORMAT_XRGB8888,
			from + r->y * stride + r->x * sizeof(uint32_t), stride, to->format->format,
			(uint8_t *)to->pixels + r->y * to->pitch + r->x * to->format->BytesPerPixel,
			to->pitch);
		n++;
	}
	// This fails while the window changes size, and the next event mends that.
	if (n > 0 && SDL_UpdateWindowSurfaceRects(window->sdl, rects, n) < 0)
		window->app->redraw = true;
	return 0;
}
