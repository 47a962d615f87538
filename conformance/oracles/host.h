/* Runs one script in a fresh state of real Lua, with the call levels, the globals and the mode of
 * the collector that the `lua` command gives it. */

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

#if LUA_VERSION_NUM >= 505
#define NEW_STATE(allocator) lua_newstate(allocator, NULL, 0)
#else
#define NEW_STATE(allocator) lua_newstate(allocator, NULL)
#endif

struct script {
  const char *text;
  size_t length;
  int compiled, succeeded;
};

/* The message handler. Each version of `lua` has its own way with an error that is no string. */
static int describe_error(lua_State *state) {
  const char *text = lua_tostring(state, 1);
#if LUA_VERSION_NUM == 501
  if (!text) return 1;
  lua_getglobal(state, "debug");
  if (lua_istable(state, -1)) lua_getfield(state, -1, "traceback");
  lua_pushvalue(state, 1);
  if (!lua_isfunction(state, -2)) return 1;
  lua_pushinteger(state, 2);
  lua_call(state, 2, 1);
#elif LUA_VERSION_NUM == 502
  if (text) luaL_traceback(state, state, text, 1);
  else if (!lua_isnil(state, 1) && !luaL_callmeta(state, 1, "__tostring"))
    lua_pushstring(state, "(no error message)");
#else
  if (!text) {
    if (luaL_callmeta(state, 1, "__tostring") && lua_type(state, -1) == LUA_TSTRING) return 1;
    text = lua_pushfstring(state, "(error object is a %s value)", luaL_typename(state, 1));
  }
  luaL_traceback(state, state, text, 1);
#endif
  return 1;
}

/* The word at `script` becomes arg[0]. */
static void prepare_state(lua_State *state, int count, char **words, int script) {
  luaL_openlibs(state);
  lua_createtable(state, count - script - 1, script + 1);
  for (int i = 0; i < count; i++) {
    lua_pushstring(state, words[i]);
    lua_rawseti(state, -2, i - script);
  }
  lua_setglobal(state, "arg");
  lua_gc(state, LUA_GCRESTART, 0);
#if LUA_VERSION_NUM >= 504
  lua_gc(state, LUA_GCGEN, 0, 0);
  lua_warning(state, "@off", 0);
#endif
}

static int run_protected(lua_State *state) {
  struct script *script = lua_touserdata(state, 1);
  prepare_state(state, 2, (char *[]){"lua", "script.lua"}, 1);
  lua_pushcfunction(state, describe_error);
  script_begins();
  script->compiled = luaL_loadbuffer(state, script->text, script->length, "@script.lua") == 0;
  script->succeeded = script->compiled && lua_pcall(state, 0, 0, -2) == 0;
  return 1;
}

/* If the script fails, this leaves the message on top of the stack. The file that includes this
 * one defines `script_begins`, which is called when the state is ready. */
static void run_script(lua_State *state, struct script *script) {
  lua_gc(state, LUA_GCSTOP, 0);
  lua_pushcfunction(state, run_protected);
  lua_pushlightuserdata(state, script);
  lua_pcall(state, 1, 1, 0);
}
