// An elimination order by least fill: next goes the vertex whose neighbours lack the fewest edges
// among themselves, and those edges are added. Time: about width³ for each vertex.
#pragma once

#include <queue>
#include <set>

#include "adjacency.hpp"

namespace graphs {

class LeastFill {
    std::vector<Order> lists;  // a hub's list keeps the vertices that are gone
    std::vector<size_t> degree, mark;
    std::vector<int32_t> fill;  // −1 if it is gone, or has too many neighbours to go
    std::vector<double> luck;
    std::vector<bool> is_gone;
    std::set<std::pair<int32_t, int32_t>> joined_hubs;
    std::priority_queue<std::pair<double, int32_t>> queue;
    const size_t widest;
    double noise, degree_weight;
    size_t stamp = 0;

    bool is_hub(int32_t vertex) const { return lists[vertex].size() > HUB; }
    double priority(int32_t vertex) const {
        return -((fill[vertex] + degree_weight * double(degree[vertex])) * (1 + noise * luck[vertex]) + 1e-3 * luck[vertex]);
    }

    void mark_neighbours(int32_t vertex) {
        ++stamp;
        for (int32_t u : lists[vertex]) mark[u] = stamp;
    }

    // Two hubs count as neighbours.
    void rate(int32_t vertex) {
        fill[vertex] = -1;
        if (degree[vertex] > widest) return;
        mark_neighbours(vertex);
        size_t hubs = 0, ends = 0;
        for (int32_t u : lists[vertex]) {
            if (is_hub(u)) ++hubs;
            else
                for (int32_t w : lists[u]) ends += mark[w] == stamp ? 1 + is_hub(w) : 0;
        }
        fill[vertex] = int32_t((degree[vertex] * (degree[vertex] - 1) - hubs * (hubs - 1) - ends) / 2);
        queue.emplace(priority(vertex), vertex);
    }

    bool are_adjacent(int32_t a, int32_t b) {
        if (lists[a].size() > lists[b].size()) std::swap(a, b);
        if (is_hub(a) && !joined_hubs.emplace(std::min(a, b), std::max(a, b)).second) return true;
        return std::find(lists[a].begin(), lists[a].end(), b) != lists[a].end();
    }

    void eliminate(int32_t vertex) {
        const Order around = std::move(lists[vertex]);
        is_gone[vertex] = true, fill[vertex] = -1;
        for (int32_t u : around)
            if (--degree[u] < HUB || !is_hub(u))
                lists[u].erase(std::remove_if(lists[u].begin(), lists[u].end(), [&](int32_t w) { return is_gone[w]; }), lists[u].end());
        for (int32_t a : around)
            for (int32_t b : around) {
                if (a >= b || are_adjacent(a, b)) continue;
                if (!is_hub(a) && !is_hub(b)) {  // their common neighbours lack one edge less
                    mark_neighbours(a);
                    for (int32_t u : lists[b])
                        if (mark[u] == stamp && fill[u] > 0) --fill[u], queue.emplace(priority(u), u);
                }
                lists[a].push_back(b), lists[b].push_back(a), ++degree[a], ++degree[b];
            }
        for (int32_t u : around) rate(u);
    }

  public:
    // The seed breaks ties, and sets how far the choice may stray from the least fill.
    LeastFill(const Adjacency &graph, size_t widest, uint64_t seed)
        : lists(graph.lists), mark(graph.size()), fill(graph.size()), is_gone(graph.size()), widest(std::min(widest, HUB - 1)) {
        Random random{seed};
        noise = seed ? 0.6 * random.uniform() : 0, degree_weight = seed % 2 ? random.uniform() : 0.01;
        for (const Order &list : lists) degree.push_back(list.size()), luck.push_back(random.uniform());
    }

    // Empty if some vertex would go with more than `widest` neighbours.
    Order run() {
        Order order;
        for (size_t vertex = 0; vertex < lists.size(); ++vertex) rate(int32_t(vertex));
        while (!queue.empty()) {
            const auto [rating, vertex] = queue.top();
            queue.pop();
            if (fill[vertex] >= 0 && rating == priority(vertex)) order.push_back(vertex), eliminate(vertex);
        }
        return order.size() == lists.size() ? order : Order{};
    }
};

}  // namespace graphs
