// SPDX-License-Identifier: MIT
// The peer of ecg-view: four rows of traces on a grid, drawn whole each frame with SDL's software
// renderer. It has no text and no antialiasing.
#include <SDL.h>
#include <math.h>
#include <stdio.h>

enum { WIDTH = 1280, HEIGHT = 800, GRID = 19, ROWS = 4, FRAMES_A_SECOND = 60 };

static void draw(SDL_Renderer *renderer, double time_s)
{
	SDL_Point points[WIDTH];

	SDL_SetRenderDrawColor(renderer, 7, 11, 15, 255);
	SDL_RenderClear(renderer);
	SDL_SetRenderDrawColor(renderer, 28, 42, 52, 255);
	for (int at = 0; at < WIDTH; at += GRID) {
		SDL_RenderDrawLine(renderer, at, 0, at, HEIGHT);
		SDL_RenderDrawLine(renderer, 0, at, WIDTH, at);
	}
	SDL_SetRenderDrawColor(renderer, 62, 232, 137, 255);
	for (int row = 0; row < ROWS; row++) {
		for (int x = 0; x < WIDTH; x++) {
			double phase = fmod(time_s + x / (5.0 * GRID), 1);

			points[x] = (SDL_Point){x, (row + 1) * HEIGHT / (ROWS + 1) -
							   (phase < 0.03 ? 2 * GRID : 0)};
		}
		SDL_RenderDrawLines(renderer, points, WIDTH);
	}
	SDL_RenderPresent(renderer);
}

int main(void)
{
	SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
	SDL_Init(SDL_INIT_VIDEO);

	SDL_Window *window = SDL_CreateWindow("peer", 0, 0, WIDTH, HEIGHT, 0);
	SDL_Renderer *renderer = SDL_CreateRenderer(window, -1, SDL_RENDERER_SOFTWARE);

	if (!renderer) {
		fprintf(stderr, "plain-display: %s\n", SDL_GetError());
		return 1;
	}
	while (!SDL_QuitRequested()) {
		uint64_t start_ms = SDL_GetTicks64(), now_ms = start_ms;
		int frames = 0;

		for (; now_ms < start_ms + 1000; now_ms = SDL_GetTicks64()) {
			draw(renderer, (double)now_ms / 1000);
			frames++;

			uint64_t due_ms = start_ms + (uint64_t)frames * 1000 / FRAMES_A_SECOND;

			now_ms = SDL_GetTicks64();
			SDL_Delay(due_ms > now_ms ? due_ms - now_ms : 0);
		}
		printf("%d frames\n", frames);
		fflush(stdout);
	}
	SDL_Quit();
	return 0;
}
