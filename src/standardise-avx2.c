#include "standardise-tile.h"

#ifdef HP_HAVE_AVX2
#define VECTOR_BYTES 32
#define KERNEL static inline __attribute__((target("avx2")))
#include "standardise-body.h"

__attribute__((target("avx2"))) void
hp_add_rows_avx2(const hp_tile *tile, size_t first, size_t end) {
  add_rows(tile, first, end);
}
#endif
