// A priority queue of vertices, least key first, in which a key can change.
#pragma once

#include <vector>

#include "base/sets.hpp"

namespace thtw {

class Heap {
  public:
    explicit Heap(int vertices) : place_(vertices, -1) {}

    int size() const { return length(entries_); }
    bool empty() const { return entries_.empty(); }
    bool contains(int v) const { return place_[v] >= 0; }

    void put(int v, double key) {
        int at = place_[v];
        if (at < 0) {
            at = size();
            entries_.emplace_back();
        } else if (entries_[at].key == key) {
            return;
        }
        for (; at > 0 && key < entries_[(at - 1) / 2].key; at = (at - 1) / 2) set(at, entries_[(at - 1) / 2]);
        sink(at, {key, v});
    }

    int pop() {
        const int v = entries_.front().vertex;
        const Entry last = entries_.back();
        entries_.pop_back();
        if (!empty()) sink(0, last);
        place_[v] = -1;
        return v;
    }

  private:
    struct Entry {
        double key;
        int vertex;
    };

    void sink(int at, Entry entry) {
        for (int child = 2 * at + 1; child < size(); at = child, child = 2 * at + 1) {
            if (child + 1 < size() && entries_[child + 1].key < entries_[child].key) ++child;
            if (entry.key <= entries_[child].key) break;
            set(at, entries_[child]);
        }
        set(at, entry);
    }

    void set(int at, Entry entry) {
        entries_[at] = entry;
        place_[entry.vertex] = at;
    }

    std::vector<Entry> entries_;
    std::vector<int> place_;
};

}  // namespace thtw
