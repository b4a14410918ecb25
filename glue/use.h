/* Decides whether a build of the host uses dict-rs. SPDX-License-Identifier: BSD-3-Clause
 *
 * The host's dict.h includes this file where it exists. fits.h, which is beside it,
 * defines DICT_RS_FITS if the library suits the compiler's target. */
#pragma GCC system_header

/* A sanitizer cannot see what compiled Rust reads, so under one the host's own dict is the default. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_HWADDRESS__) || defined(__SANITIZE_THREAD__)
#define DICT_RS_IS_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(hwaddress_sanitizer) || __has_feature(thread_sanitizer) || \
    __has_feature(memory_sanitizer) || __has_feature(dataflow_sanitizer) || __has_feature(shadow_call_stack)
#define DICT_RS_IS_SANITIZED
#endif
#endif

#include "fits.h"
#if defined(DICT_RS_FITS) && (defined(USE_DICT_RS) || !defined(DICT_RS_IS_SANITIZED))
#define DICT_RS_IN_USE
#endif
