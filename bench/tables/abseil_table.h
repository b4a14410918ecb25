/* Abseil's node_hash_map, whose entries stay where they are, as ours do. */
#include <absl/container/node_hash_map.h>
#include <string>

typedef absl::string_view View;
static absl::node_hash_map<std::string, void *> by_string;
static absl::node_hash_map<uintptr_t, void *> by_int;

#include "map_table.h"
