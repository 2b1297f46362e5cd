import kotlin.math.max

const val LIMIT = 4 * 8

class Basket(private val owner: String, var count: Int = 0) {
    private val items = mutableListOf<String>()
    private val code: Int

    init {
        code = owner.length + 1
    }

    fun add(name: String?, thing: Any, share: Double): Int {
        if (name == null) return 0
        val bonus: Int
        if (name.length > 3 && name !in items) {
            bonus = count % 7
            items.add(owner + name)
        } else {
            bonus = 1
        }
        if (thing is String && thing.isEmpty()) count++
        val rank = when {
            share * 2 > 0.5 -> max(bonus, code)
            else -> {
                count += bonus
                count - 1
            }
        }
        for (index in 0..rank) {
            if (!items.isEmpty()) items.removeAt(index)
        }
        return items.map { it.length / 2 }.sum() + rank
    }

    fun isFull() = count >= LIMIT
}
