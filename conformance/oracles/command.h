/* The command line of `lua`, without its prompt. A test may start its own interpreter again through
 * arg[-1], so the oracle has to take the options too. Include host.h first. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct command {
  int count;
  char **words;
  /* The place of the first word that is no option. */
  int script;
  int has_work, succeeded;
};

/* The letter of the option at `*place`, which moves past the option and its value. */
static char next_option(const struct command *command, int *place, const char **value) {
  const char *word = command->words[(*place)++];
  *value = word + 2;
  if (strchr("el", word[1]) && !**value) *value = *place < command->count ? command->words[(*place)++] : NULL;
  return word[1];
}

/* Finds the script. Returns 0 if an option is wrong. */
static int read_options(struct command *command, lua_State *state) {
  const char *word, *value;
  while ((word = command->words[command->script]) && word[0] == '-' && word[1]) {
    char letter = next_option(command, &command->script, &value);
    if (!value || !(strchr("el", letter) || (strchr("vEW-", letter) && !*value))) return 0;
    if (letter == '-') break;
    if (letter == 'e' || letter == 'v') command->has_work = 1;
    if (letter != 'E') continue;
    lua_pushboolean(state, 1);
    lua_setfield(state, LUA_REGISTRYINDEX, "LUA_NOENV");
  }
  return 1;
}

/* Here and below, the message handler is at index 1, and a failure leaves its message on top. */
static int require_module(lua_State *state, const char *option) {
  const char *sign = strchr(option, '=');
  lua_pushlstring(state, option, sign ? (size_t)(sign - option) : strlen(option));
  lua_getglobal(state, "require");
  lua_pushstring(state, sign ? sign + 1 : option);
  if (lua_pcall(state, 1, 1, 1)) return 0;
  if (LUA_VERSION_NUM > 501) lua_setglobal(state, lua_tostring(state, -2));
  return 1;
}

static int take_option(lua_State *state, char letter, const char *value) {
  lua_settop(state, 1);
#if LUA_VERSION_NUM >= 504
  if (letter == 'W') lua_warning(state, "@on", 0);
#endif
  if (letter == 'v') puts(LUA_VERSION_NUM > 501 ? LUA_COPYRIGHT : LUA_RELEASE "  " LUA_COPYRIGHT);
  if (letter == 'l') return require_module(state, value);
  return letter != 'e' ||
         !(luaL_loadbuffer(state, value, strlen(value), "=(command line)") || lua_pcall(state, 0, 0, 1));
}

static int run_main_chunk(lua_State *state, const struct command *command) {
  const char *path = command->words[command->script];
  int count = path ? command->count - command->script - 1 : 0;
  if (!path && command->has_work) return 1;
  if (luaL_loadfile(state, path && strcmp(path, "-") ? path : NULL)) return 0;
  luaL_checkstack(state, count, "too many arguments");
  for (int i = 1; i <= count; i++) lua_pushstring(state, command->words[command->script + i]);
  return !lua_pcall(state, count, 0, 1);
}

static int run_command_protected(lua_State *state) {
  struct command *command = lua_touserdata(state, 1);
  const char *value;
  if (!read_options(command, state)) return luaL_error(state, "usage: lua [-e CODE] [-l NAME] [-vEW] [FILE [ARG]...]");
  prepare_state(state, command->count, command->words, command->script % command->count);
  lua_settop(state, 0);
  lua_pushcfunction(state, describe_error);
  for (int place = 1; place < command->script;) {
    char letter = next_option(command, &place, &value);
    if (!take_option(state, letter, value)) return 1;
  }
  command->succeeded = run_main_chunk(state, command);
  return 1;
}

/* Returns the exit status. */
static int run_command(int count, char **words) {
  struct command command = {count, words, 1, 0, 0};
  lua_State *state = luaL_newstate();
  if (!state) abort();
  lua_gc(state, LUA_GCSTOP, 0);
  lua_pushcfunction(state, run_command_protected);
  lua_pushlightuserdata(state, &command);
  lua_pcall(state, 1, 1, 0);
  if (!command.succeeded && !lua_isnil(state, -1))
    fprintf(stderr, "lua: %s\n", lua_isstring(state, -1) ? lua_tostring(state, -1) : "(error object is not a string)");
  lua_close(state);
  return !command.succeeded;
}
