/* Real Lua as an oracle. The lua-src crate has only the library, so this stands in for `lua`.
 *
 * `oracle --serve` runs the scripts that the harness sends, each as script.lua in a fresh state, and
 * leaves nothing of one for the next. `oracle --once FILE` runs one file in the same way. Any other
 * command line is taken as `lua` takes it. */

#define _GNU_SOURCE

#include <errno.h>
#include <locale.h>
#include <stdio.h>

/* A call may fail without setting errno, and an older Lua then reports the one that was there. */
static void script_begins(void) { errno = 0; }

#include "host.h"
#include "command.h"
#include "wire.h"

/* The harness reads the release from the executable's bytes. */
#define RELEASE_MARK "@release: "
static const char release[] = RELEASE_MARK LUA_RELEASE;

/* Skips a byte-order mark, and then a first line that starts with '#', as `lua` does. */
static struct script chunk_of(struct script file) {
  const char *start = file.text, *end = start + file.length;
  if (LUA_VERSION_NUM > 501 && end - start >= 3 && !memcmp(start, "\xef\xbb\xbf", 3)) start += 3;
  if (start < end && *start == '#') {
    while (start < end && *start != '\n') start++;
    if (end - start >= 2 && start[1] == LUA_SIGNATURE[0]) start++;
  }
  return (struct script){start, (size_t)(end - start), 0, 0};
}

/* Gives what `lua` would report, if anything, for the caller to free. */
static char *run(struct script *script) {
  lua_State *state = luaL_newstate();
  char *report = NULL;
  if (!state) abort();
  run_script(state, script);
  if (!script->succeeded && !lua_isnil(state, -1))
    report = strdup(lua_isstring(state, -1) ? lua_tostring(state, -1) : "(error object is not a string)");
  lua_close(state);
  return report;
}

static void reply_with_error(const char *kind, const char *report) {
  const char *end = report + strlen(report);
  for (const char *at = report; (at = strstr(at, "\nstack traceback:")); at++) end = at;
  char *json = malloc(strlen(kind) + 4 * (size_t)(end - report) + 16), *next = json;
  if (!json) exit(1);
  next += sprintf(next, "{\"%s\":[", kind);
  for (const char *at = report; at < end; at++)
    next += sprintf(next, at == report ? "%d" : ",%d", (unsigned char)*at);
  strcpy(next, "]}");
  reply(json);
  free(json);
}

/* Writing the file for all scripts would be slow, so only those get it that can learn its name. */
static void offer_own_file(const struct script *script) {
  static const char *const signs[] = {"arg[", "getinfo", "script.lua"};
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
    if (!memmem(script->text, script->length, signs[i], strlen(signs[i]))) continue;
    int file = open("script.lua", O_WRONLY | O_CREAT | O_TRUNC, 0666);
    deliver(file, script->text, script->length);
    close(file);
    return;
  }
}

/* Does for the next script what the end of the process would have done. */
static void tidy_up(const char *scratch) {
  fflush(NULL);
  clearerr(stdin);
  setlocale(LC_ALL, "C");
  srand(1);
  srandom(1);
  empty_folder(scratch);
}

/* The working folder must be a scratch folder, since it is emptied after each script. */
static int serve(void) {
  char *scratch = getcwd(NULL, 0);
  struct stat input;
  if (!scratch || fstat(0, &input) || !S_ISSOCK(input.st_mode)) return 2;
  connect_to_harness();
  for (;;) {
    struct script *batch = receive_batch();
    for (struct script *file = batch; file->text; file++) {
      struct script script = chunk_of(*file);
      offer_own_file(file);
      char *report = run(&script);
      tidy_up(scratch);
      if (report) reply_with_error(script.compiled ? "runtime-error" : "compile-error", report);
      else reply(script.succeeded ? "\"returned\"" : "{\"exited\":1}");
      free(report);
      free((char *)file->text);
    }
    free(batch);
  }
}

static int run_file(const char *path) {
  FILE *file = fopen(path, "rb");
  char *text = NULL;
  size_t length = 0;
  for (size_t room = 4096; file && !feof(file) && !ferror(file); room *= 2) {
    if (!(text = realloc(text, room))) abort();
    length += fread(text + length, 1, room - length, file);
  }
  if (!file || ferror(file)) {
    fprintf(stderr, "lua: cannot read %s: %s\n", path, strerror(errno));
    return 2;
  }
  fclose(file);
  struct script script = chunk_of((struct script){text, length, 0, 0});
  char *report = run(&script);
  if (report) fprintf(stderr, "lua: %s\n", report);
  return !script.succeeded;
}

int main(int count, char **arguments) {
  const char *volatile name = release;
  if (!*name || count == 0) return 2;
  if (count == 2 && !strcmp(arguments[1], "--serve")) return serve();
  if (count == 3 && !strcmp(arguments[1], "--once")) return run_file(arguments[2]);
  return run_command(count, arguments);
}
