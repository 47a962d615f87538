/* The command of a faulty build, `lua FILE`. The lua-src crate has only the library. */

#include <stdio.h>
#include <stdlib.h>

static void script_begins(void) {}

#include "host.h"

int main(int count, char **arguments) {
  FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
  long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  char *text = size < 0 ? NULL : malloc((size_t)size + 1);
  if (!text) {
    fputs("usage: lua FILE, where FILE can be read\n", stderr);
    return 2;
  }
  rewind(file);
  size_t length = fread(text, 1, (size_t)size, file), start = 0;
  /* As `lua` does, skip a byte-order mark, and then a first line that starts with '#'. */
  if (length >= 3 && text[0] == '\xef' && text[1] == '\xbb' && text[2] == '\xbf') start = 3;
  if (start < length && text[start] == '#')
    while (start < length && text[start] != '\n') start++;

  struct script script = {text + start, length - start, 0};
  lua_State *state = luaL_newstate();
  run_script(state, &script);
  if (!script.succeeded) fprintf(stderr, "lua: %s\n", lua_tostring(state, -1));
  lua_close(state);
  return !script.succeeded;
}
