/* Knows a capture by the codes round its rows, in its parser's default layout. */
#include "typefind.h"

enum {
  /* This reaches past the longest vertical blanking, the horizon sensor's. */
  MOST_PEEKED = 2 << 20,
  LEAST_PEEKED = 4 << 10,
  /* It yields to a container's, should one hold a capture. */
  CERTAINTY = 95,
  /* This many rows in turn must have one length. */
  LEAST_ROWS = 8,
  LEAST_ROW_BYTES = 16,
};

/* A code is a list of byte values. */
enum { ANY = -1, END = -2 };
#define CODE(...) ((const gint16[]){__VA_ARGS__, END})
#define SEVEN(x) x, x, x, x, x, x, x

/* The sync lane of LVDS_F, in bit 2. */
#define PIXEL 4, 4, 0, ANY, 4, ANY, ANY
#define IDLE 4, 4, 0, ANY, 0, ANY, ANY
#define EIGHT_PIXELS PIXEL, PIXEL, PIXEL, PIXEL, PIXEL, PIXEL, PIXEL, PIXEL
/* 3FFF 0000 0000 on the four lanes of LVDS_H, a bit in each byte. */
#define PREAMBLE SEVEN(15), SEVEN(15), SEVEN(0), SEVEN(0), SEVEN(0), SEVEN(0)

typedef struct {
  const char *link;
  guint8 bits; /* those of a byte that count */
  const gint16 *start;
  const gint16 *end; /* NULL for a row that is a packet */
} Row;

static const Row rows[] = {
    {"sd16b", 0xFF, CODE(0xAA, 0x55, 0x00, 0x24, 0x01), NULL},
    {"sd16b", 0xFF, CODE(0xAA, 0x55, 0x00, 0x25, 0x01), NULL},
    {"cml", 0xFF, CODE(0x3A, 0xC5, 0x5C, 0xA3, 0x3A, 0xC5, 0x03, 0x50), NULL},
    {"bt656", 0xFF, CODE(0xFF, 0, 0, 0x80), CODE(0xFF, 0, 0, 0x9D)},
    {"bt656", 0xFF, CODE(0xFF, 0, 0, 0xC7), CODE(0xFF, 0, 0, 0xDA)},
    {"bt1120", 0xFF, CODE(0xFF, 0xFF, 0, 0, 0, 0, 0x80, 0x80), CODE(0xFF, 0xFF, 0, 0, 0, 0, 0x9D, 0x9D)},
    {"bt1120", 0xFF, CODE(0xFF, 0xFF, 0, 0, 0, 0, 0xC7, 0xC7), CODE(0xFF, 0xFF, 0, 0, 0, 0, 0xDA, 0xDA)},
    {"lvdsh", 0x0F, CODE(PREAMBLE, 15, SEVEN(0), 0, 0, 0, 0, 0, 0), CODE(PREAMBLE, 15, 0, 0, 15, 15, 15, 0, 15, 0, 0, 0, 0, 0, 0)},
    {"lvdsf", 0x04, CODE(IDLE, EIGHT_PIXELS), CODE(EIGHT_PIXELS, IDLE)},
};

/* The first place from `at` on that holds a code, or size. */
static gsize find_code(const guint8 *data, gsize size, gsize at, const gint16 *code, guint8 bits) {
  for (; at < size; at++) {
    gsize i = 0;
    while (at + i < size && (code[i] == ANY || code[i] == (data[at + i] & bits)))
      i++;
    if (code[i] == END)
      return at;
  }
  return size;
}

static gboolean has_rows(const guint8 *data, gsize size, const Row *row) {
  gsize length = 0;
  guint alike = 0;
  for (gsize at = 0; alike < LEAST_ROWS; at++) {
    gsize start = find_code(data, size, at, row->start, row->bits);
    at = row->end ? find_code(data, size, start, row->end, row->bits) : start + LEAST_ROW_BYTES;
    if (at >= size)
      return FALSE;
    alike = at - start < LEAST_ROW_BYTES ? 0 : at - start == length ? alike + 1 : 1;
    length = at - start;
  }
  return TRUE;
}

const char *camtap_find_link(const guint8 *data, gsize size) {
  for (gsize i = 0; i < G_N_ELEMENTS(rows); i++)
    if (has_rows(data, size, &rows[i]))
      return rows[i].link;
  return NULL;
}

static GstCaps *caps_of(const char *link) {
  g_autofree gchar *name = g_strconcat("video/x-camtap-", link, NULL);
  return gst_caps_new_empty_simple(name);
}

static void typefind(GstTypeFind *find, gpointer unused) {
  /* The file's size may not be known, so ask for ever less. */
  const guint8 *head = NULL;
  guint size = MOST_PEEKED;
  while (size >= LEAST_PEEKED && !(head = gst_type_find_peek(find, 0, size)))
    size -= size / 4;
  const char *link = head ? camtap_find_link(head, size) : NULL;
  if (link) {
    g_autoptr(GstCaps) caps = caps_of(link);
    gst_type_find_suggest(find, CERTAINTY, caps);
  }
}

gboolean camtap_register_typefinder(GstPlugin *plugin) {
  g_autoptr(GstCaps) caps = gst_caps_new_empty();
  for (gsize i = 0; i < G_N_ELEMENTS(rows); i++)
    caps = gst_caps_merge(caps, caps_of(rows[i].link));
  return gst_type_find_register(plugin, "camtap-capture", GST_RANK_MARGINAL, typefind, NULL, caps, NULL, NULL);
}
