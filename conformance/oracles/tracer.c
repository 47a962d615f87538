/* The main program of an instrumented real Lua, which says what each script exercises.
 *
 * Lua itself is compiled with -fsanitize-coverage, and so calls the hook below. The program speaks
 * the protocol of src/engine/process/wire.rs. Its output for a script is a list of distinct 32-bit
 * numbers, one for each edge. What the script prints is thrown away.
 *
 * A script's edges must be the same in every run. So each starts from a copy of one state, memory
 * lies at a fixed address, the clocks stand still, and the only limit is a count of steps,
 * which is the one argument. The working folder must be a scratch folder. */

#define _GNU_SOURCE

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static void script_begins(void);

#include "host.h"
#include "wire.h"

#define MOST_EDGES 49152
#define SLOTS 65536
#define ARENA_ADDRESS ((void *)(uintptr_t)0x2000000000ull)
#define STACK_BYTES ((size_t)16 << 20)
#define ARENA_BYTES ((size_t)192 << 20)

/* Edges. The process that runs a script shares the list with its parent, so a crash loses none. */

static struct {
  uint32_t count, is_whole, edges[MOST_EDGES];
} *trace;
static uint32_t seen[SLOTS], last_block, most_steps, steps_left;

/* A block has no origin, and a jump has the block that it came from. */
static void record(uint32_t place, uint32_t origin) {
  uint64_t hash = ((uint64_t)place << 32 | origin) * 0x9e3779b97f4a7c15ull;
  hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9ull;
  uint32_t edge = (uint32_t)(hash >> 32) | 1, slot = edge >> 16;
  for (; seen[slot]; slot = (slot + 1) % SLOTS)
    if (seen[slot] == edge) return;
  if (trace->count == MOST_EDGES) _exit(0);
  trace->edges[trace->count++] = seen[slot] = edge;
}

#define PLACE ((uint32_t)((uintptr_t)__builtin_return_address(0) - (uintptr_t)script_begins))

void __sanitizer_cov_trace_pc(void) {
  if (!steps_left) return;
  if (!--steps_left) _exit(0);
  /* Nearly every jump has been taken a moment ago, which this finds out with one load. */
  static uint64_t recent[4096];
  uint64_t jump = (uint64_t)PLACE << 32 | last_block, *slot = &recent[(PLACE ^ last_block << 3) % 4096];
  if (*slot != jump) {
    *slot = jump;
    record(PLACE, 0);
    record(PLACE, last_block);
  }
  last_block = PLACE;
}

/* Surroundings. Lua seeds its hashes, its random numbers and its sort from clocks and addresses. */

time_t time(time_t *now) { return now ? (*now = 0) : 0; }
clock_t clock(void) { return 0; }

static char *arena;
static size_t arena_used = STACK_BYTES;

/* Nothing is freed, since a script has too few steps to need that. */
static void *allocate(void *unused, void *old, size_t old_size, size_t size) {
  (void)unused;
  if (size == 0) return NULL;
  if (old && size <= old_size) return old;
  if (size > ARENA_BYTES - arena_used) _exit(0);
  char *block = arena + arena_used;
  arena_used += (size + 15) & ~(size_t)15;
  return old ? memcpy(block, old, old_size) : block;
}

static int end_trace(lua_State *state) {
  (void)state;
  _exit(0);
}

/* Its upvalues are a function of the library, and how many of its arguments name a file. */
static int within_scratch(lua_State *state) {
  for (int i = (int)lua_tointeger(state, lua_upvalueindex(2)); i > 0; i--) {
    const char *path = lua_type(state, i) == LUA_TSTRING ? lua_tostring(state, i) : "";
    if (*path == '/' || strstr(path, "..")) _exit(0);
  }
  return lua_tocfunction(state, lua_upvalueindex(1))(state);
}

/* Scripts are mangled here as in a shrink, so none may change the user's files or start processes. */
static void disarm(lua_State *state) {
  static const struct {
    const char *library, *name;
    int paths;
  } guarded[] = {{"io", "open", 1},   {"io", "output", 1},  {"os", "remove", 1},  {"os", "rename", 2},
                 {"io", "popen", 0},  {"os", "execute", 0}, {"os", "tmpname", 0}, {"package", "loadlib", 0}};
  for (size_t i = 0; i < sizeof guarded / sizeof *guarded; i++) {
    lua_getglobal(state, guarded[i].library);
    lua_getfield(state, -1, guarded[i].name);
    lua_pushvalue(state, -1);
    lua_pushinteger(state, guarded[i].paths);
    lua_pushcclosure(state, guarded[i].paths ? within_scratch : end_trace, 2);
#if LUA_VERSION_NUM == 501
    lua_getfenv(state, -2);
    lua_setfenv(state, -2);
#endif
    lua_setfield(state, -3, guarded[i].name);
    lua_pop(state, 2);
  }
  lua_getglobal(state, "package");
  lua_pushstring(state, "");
  lua_setfield(state, -2, "cpath");
  lua_pop(state, 1);
}

/* The protocol. */

static lua_State *lua;
static struct script script;

/* Serves until the harness hangs up. It returns only in a child, which then runs one script. */
static void script_begins(void) {
  char *scratch = getcwd(NULL, 0);
  if (!scratch) exit(1);
  disarm(lua);
  for (;;) {
    struct script *batch = receive_batch();
    for (struct script *next = batch; next->text; next++) {
      trace->count = trace->is_whole = 0;
      pid_t child = fork();
      if (child == 0) {
        script = *next;
        steps_left = most_steps;
        return;
      }
      if (child < 0 || waitpid(child, NULL, 0) < 0) exit(1);
      empty_folder(scratch);
      deliver(output, trace->edges, trace->count * sizeof *trace->edges);
      reply(trace->is_whole ? "\"returned\"" : "{\"limit\":\"time\"}");
      free((char *)next->text);
    }
    free(batch);
  }
}

static void *serve(void *unused) {
  (void)unused;
  lua = NEW_STATE(allocate);
  run_script(lua, &script);
  lua_close(lua);
  trace->is_whole = 1;
  _exit(0);
}

int main(int count, char **arguments) {
  int access = PROT_READ | PROT_WRITE;
  if (count != 2) return 2;
  most_steps = (uint32_t)atol(arguments[1]);
  connect_to_harness();
  dup2(0, 1);
  dup2(0, 2);
  trace = mmap(NULL, sizeof *trace, access, MAP_SHARED | MAP_ANON, -1, 0);
  arena = mmap(ARENA_ADDRESS, ARENA_BYTES, access, MAP_PRIVATE | MAP_ANON, -1, 0);
  pthread_attr_t attributes;
  pthread_t thread;
  return trace == MAP_FAILED || arena == MAP_FAILED || pthread_attr_init(&attributes) ||
         pthread_attr_setstack(&attributes, arena, STACK_BYTES) ||
         pthread_create(&thread, &attributes, serve, NULL) || pthread_join(thread, NULL);
}
