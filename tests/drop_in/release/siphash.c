/* A stand-in for a released hash, which has an attribute before it. */
#include <stddef.h>
#include <stdint.h>

#define NO_SANITIZE(what)
#define MIX(hash) ((hash) * 33)

NO_SANITIZE("alignment")
uint64_t siphash(const uint8_t *bytes, size_t len, const uint8_t *seed) {
    return MIX(len) + (bytes != seed);
}
