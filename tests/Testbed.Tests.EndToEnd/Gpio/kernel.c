/* Preloaded, this stands in for the kernel of a machine with GPIO chips, behind the real libgpiod 1.
 * The files that describe that machine lie under $MOCK_ROOT, where dev/gpiochipN holds the chip's number of lines.
 * Each level that is set adds a line "CHIP LINE LEVEL" to $MOCK_ROOT/trace. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static struct { int mocked, chip, line; } files[4096];

static const char *moved(const char *path)
{
    static const char *const mocked[] = {"/dev/gpiochip", "/sys/bus/gpio", "/proc/cpuinfo", "/proc/device-tree"};
    static __thread char buffer[4096];
    for (size_t i = 0; i < sizeof mocked / sizeof *mocked; i++) {
        if (strncmp(path, mocked[i], strlen(mocked[i])) == 0) {
            snprintf(buffer, sizeof buffer, "%s%s", getenv("MOCK_ROOT"), path);
            return buffer;
        }
    }
    return path;
}

int open(const char *path, int flags, ...)
{
    va_list more;
    va_start(more, flags);
    const int file = REAL(open)(moved(path), flags, va_arg(more, int));
    va_end(more);
    if (file >= 0 && file < 4096) {
        files[file].mocked = sscanf(path, "/dev/gpiochip%d", &files[file].chip) == 1;
    }
    return file;
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));
int __open_2(const char *path, int flags) { return open(path, flags, 0); }
int access(const char *path, int mode) { return REAL(access)(moved(path), mode); }

/* A chip is a character device 0:0. */
int lstat(const char *path, struct stat *status)
{
    const int result = fstatat(AT_FDCWD, moved(path), status, AT_SYMLINK_NOFOLLOW);
    if (result == 0 && strncmp(path, "/dev/gpiochip", 13) == 0) {
        status->st_mode = S_IFCHR | 0660;
    }
    return result;
}

int stat(const char *path, struct stat *status) { return moved(path) == path ? fstatat(AT_FDCWD, path, status, 0) : lstat(path, status); }
int lstat64(const char *path, struct stat64 *status) { return lstat(path, (struct stat *)status); }
int stat64(const char *path, struct stat64 *status) { return stat(path, (struct stat *)status); }
int __lxstat64(int version, const char *path, struct stat *status) { return lstat(path, status); }
int __xstat64(int version, const char *path, struct stat *status) { return stat(path, status); }

int mock_lines(int chip)
{
    char path[64];
    int lines = 0;
    sprintf(path, "/dev/gpiochip%d", chip);
    FILE *file = fopen(moved(path), "r");
    if (file) {
        lines = fscanf(file, "%d", &lines) == 1 ? lines : 0;
        fclose(file);
    }
    return lines;
}

void mock_set(int chip, int line, int level)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/trace", getenv("MOCK_ROOT"));
    FILE *trace = fopen(path, "a");
    fprintf(trace, "%d %d %d\n", chip, line, level);
    fclose(trace);
}

int ioctl(int file, unsigned long request, void *argument)
{
    if (file < 0 || file >= 4096 || !files[file].mocked) {
        return REAL(ioctl)(file, request, argument);
    }
    const int chip = files[file].chip;
    if (request == GPIO_GET_CHIPINFO_IOCTL) {
        struct gpiochip_info *info = argument;
        sprintf(info->name, "gpiochip%d", chip);
        sprintf(info->label, "mock%d", chip);
        info->lines = (unsigned)mock_lines(chip);
    } else if (request == GPIO_GET_LINEHANDLE_IOCTL) {
        struct gpiohandle_request *handle = argument;
        handle->fd = open("/dev/null", O_RDWR);
        files[handle->fd] = files[file];
        files[handle->fd].line = (int)handle->lineoffsets[0];
        mock_set(chip, files[handle->fd].line, handle->default_values[0]);
    } else if (request == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
        mock_set(chip, files[file].line, ((struct gpiohandle_data *)argument)->values[0]);
    }
    return 0;
}
