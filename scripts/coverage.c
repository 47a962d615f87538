/* For scripts/coverage: runs each file named on standard input in a fresh Lua state. It fails if
 * there is none, or if a valid program ends in an error. */

#include <stdio.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

int main(void) {
  char path[4096];
  int programs = 0, failures = 0;
  while (fgets(path, sizeof path, stdin)) {
    lua_State *state = luaL_newstate();
    path[strcspn(path, "\n")] = '\0';
    luaL_openlibs(state);
    /* A program that ends its process would take the others with it. */
    luaL_dostring(state, "os.exit = function() end");
    if (luaL_dofile(state, path) && !strstr(path, ".invalid.")) {
      fprintf(stderr, "coverage: %s\n", lua_tostring(state, -1));
      failures++;
    }
    programs++;
    lua_close(state);
  }
  if (!programs) fprintf(stderr, "coverage: there are no programs\n");
  return !programs || failures;
}
