/* For scripts/coverage: runs each file named on standard input in a fresh Lua state. */

#include <stdio.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

int main(void) {
  char path[4096];
  while (fgets(path, sizeof path, stdin)) {
    lua_State *state = luaL_newstate();
    path[strcspn(path, "\n")] = '\0';
    luaL_openlibs(state);
    /* A program that ends its process would take the others with it. */
    luaL_dostring(state, "os.exit = function() end");
    if (luaL_dofile(state, path) && !strstr(path, ".invalid."))
      fprintf(stderr, "coverage: %s\n", lua_tostring(state, -1));
    lua_close(state);
  }
  return 0;
}
