/* The loop of Frame.deliver in frames.py, which takes about half the time of NumPy's. */
#include <stddef.h>
#include <stdint.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* For a word or a vector of words. */
#define RGBA_TO_ARGB(texel) (((texel) & 0xFF) << 16 | ((texel) & 0xFF00FF00) | ((texel) >> 16 & 0xFF))

typedef uint32_t four_words __attribute__((vector_size(16), aligned(4)));

static void convert_row(const uint32_t *restrict source, uint32_t *restrict target, size_t width, uint32_t opaque) {
    size_t x = 0;
#ifdef __SSE2__
    /* Streaming stores neither fetch the old pixels nor evict the program's textures. They must be aligned. */
    for (; x < width && (uintptr_t)(target + x) % 16; x++) target[x] = RGBA_TO_ARGB(source[x]) | opaque;
    for (; x + 4 <= width; x += 4) {
        four_words texels = *(const four_words *)(source + x);
        _mm_stream_si128((__m128i *)(target + x), (__m128i)(RGBA_TO_ARGB(texels) | opaque));
    }
#endif
    for (; x < width; x++) target[x] = RGBA_TO_ARGB(source[x]) | opaque;
}

/* Turn little-endian RGBA texels, bottom row first, into words of 0xAARRGGBB, top row first. */
void convert_frame(const char *texels, size_t row_bytes, uint32_t *words, size_t width, size_t height, int keeps_alpha) {
    uint32_t opaque = keeps_alpha ? 0 : 0xFF000000;
    for (size_t y = 0; y < height; y++)
        convert_row((const uint32_t *)(texels + y * row_bytes), words + (height - 1 - y) * width, width, opaque);
#ifdef __SSE2__
    _mm_sfence();
#endif
}
