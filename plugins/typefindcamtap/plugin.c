/* The entry point of libgsttypefindcamtap.so. The build defines VERSION. */
#include "../../elements/internal/typefind/typefind.h"

#define PACKAGE "camtap"

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, typefindcamtap, "Recognises the captures that camtap's parsers read",
                  camtap_register_typefinder, VERSION, "LGPL", PACKAGE, "https://github.com/camtap/camtap")
