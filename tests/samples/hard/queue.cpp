#include <array>
#include <ostream>
#include <string>
#include <vector>

#define QUEUE_API

namespace shop {

template <typename T, int Size = 2 * 2>
class QUEUE_API Queue {
public:
    explicit Queue(int limit) : limit_(limit + 1) {}

    bool push(const T &item) {
        if (items_.size() >= static_cast<std::size_t>(limit_) or closed_) {
            return false;
        }
        items_.push_back(item);
        return true;
    }

    const T *last() const {
        if (auto count = items_.size(); count > 0) {
            return &*(items_.end() - 1);
        }
        return 0;
    }

private:
    static_assert(Size > 1, "too small");
    std::array<int, Size + 1> slots_;
    std::vector<T> items_;
    int limit_ = 0;
    bool closed_ = false;
};

void measure(int &out);

std::string label(std::ostream &out, const std::string &name, const std::vector<int> &sizes) {
    Queue<int> queue(3);
    int width;
    measure(width);
    auto twice = [&](int n) { return n * 2; };
    for (int size : sizes) {
        width += twice(size) - 1;
        queue.push(size);
    }
    out << name << width << "\n";
    if (!queue.last()) throw width;
    return name + ":" + std::to_string(width / 2);
}

}  // namespace shop
