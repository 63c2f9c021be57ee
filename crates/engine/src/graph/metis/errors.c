/* How METIS gets out of a failed call, without signals.
 *
 * Its own way is to raise SIGTERM or SIGABRT, for which it takes over the process's handlers during every call. A real
 * SIGTERM then crashes the process, and the handler that it puts back fires only once. This file defines all that METIS
 * uses of its error.c, so the linker never takes that one, and jumps straight to the place that its handler would.
 *
 * It is C because METIS reads the two thread-local variables by name, and because the jump crosses only C's frames.
 */

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _MSC_VER
#define THREAD_LOCAL __declspec(thread)
#else
#define THREAD_LOCAL __thread
#endif

/* The k-way partitioner calls the recursive one, so at most two jump buffers are in use. */
#define MOST_NESTED 8

/* METIS calls setjmp on the current buffer itself, right after gk_sigtrap. */
THREAD_LOCAL jmp_buf gk_jbufs[MOST_NESTED];
THREAD_LOCAL int gk_cur_jbufs = -1;

int gk_sigtrap(void) {
  if (gk_cur_jbufs + 1 == MOST_NESTED) {
    abort();
  }
  gk_cur_jbufs++;
  return 1;
}

int gk_siguntrap(void) {
  gk_cur_jbufs--;
  return 1;
}

static void report(const char *format, va_list arguments) {
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
}

/* Jumps out of the call into METIS, which then returns an error code that it derives from `cause`. */
void gk_errexit(int cause, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report(format, arguments);
  va_end(arguments);
  if (gk_cur_jbufs < 0) {
    abort();
  }
  longjmp(gk_jbufs[gk_cur_jbufs], cause);
}

/* METIS calls this when one of its invariants is broken. */
void errexit(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report(format, arguments);
  va_end(arguments);
  abort();
}

char *gk_strerror(int number) { return strerror(number); }
