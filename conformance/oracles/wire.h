/* A worker's end of the protocol of src/engine/process/wire.rs. Include host.h first. */

#include <fcntl.h>
#include <ftw.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int harness, output;

/* Moves the socket out of the scripts' reach, and leaves them an empty standard input. */
static void connect_to_harness(void) {
  harness = fcntl(0, F_DUPFD_CLOEXEC, 3);
  output = fcntl(1, F_DUPFD_CLOEXEC, 3);
  int nothing = open("/dev/null", O_RDWR);
  if (harness < 0 || output < 0 || dup2(nothing, 0) < 0) exit(1);
  close(nothing);
}

/* Ends the process when the harness hangs up. */
static void receive(void *bytes, size_t size) {
  for (ssize_t done; size > 0; bytes = (char *)bytes + done, size -= (size_t)done)
    if ((done = read(harness, bytes, size)) <= 0) exit(0);
}

static void deliver(int file, const void *bytes, size_t size) {
  for (ssize_t done; size > 0; bytes = (const char *)bytes + done, size -= (size_t)done)
    if ((done = write(file, bytes, size)) <= 0) exit(1);
}

static uint64_t receive_number(void) {
  unsigned char bytes[8];
  uint64_t number = 0;
  receive(bytes, sizeof bytes);
  for (int i = 8; i-- > 0;) number = number << 8 | bytes[i];
  return number;
}

/* The last script has no text. The caller frees the list and each text. */
static struct script *receive_batch(void) {
  size_t count = receive_number();
  struct script *batch = calloc(count + 1, sizeof *batch);
  if (!batch) exit(1);
  for (size_t i = 0; i < count; i++) {
    char *text = malloc((batch[i].length = receive_number()) + 1);
    if (!(batch[i].text = text)) exit(1);
    receive(text, batch[i].length);
  }
  return batch;
}

/* Says that a script's output is complete. `ending` is an Ending in JSON. */
static void reply(const char *ending) {
  size_t length = strlen(ending);
  unsigned char *message = malloc(16 + length);
  struct stat file;
  if (!message || fstat(output, &file)) exit(1);
  for (int i = 0; i < 8; i++) {
    message[i] = (unsigned char)((uint64_t)file.st_size >> 8 * i);
    message[8 + i] = (unsigned char)((uint64_t)length >> 8 * i);
  }
  memcpy(message + 16, ending, length);
  deliver(harness, message, 16 + length);
  free(message);
}

/* What cannot be removed is left for the harness, which removes the whole folder. */
static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *place) {
  (void)file, (void)kind;
  if (place->level > 0) remove(path);
  return 0;
}

static void empty_folder(const char *scratch) {
  nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
