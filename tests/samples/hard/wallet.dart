import 'dart:math';

const limit = 4 * 8;

class Wallet {
  final String owner;
  final List<int> coins = [];
  int total = 0;

  Wallet(String name) : owner = name + '!';

  bool get isEmpty => total == 0;

  int spend(int? price, Object note, {double share = 0.5}) {
    if (price == null) return 0;
    final int fee;
    if (price > limit && !isEmpty) {
      fee = price ~/ 10;
    } else {
      fee = 1;
    }
    if (note is String && note.isEmpty) total++;
    for (var i = 0; i < coins.length; i++) {
      total -= coins[i] << 1;
    }
    while (total / 2 > share) {
      total = max(total - fee, 0);
    }
    switch (fee) {
      case 1:
        pay(amount: fee * 2);
        break;
      default:
        throw StateError('no $fee');
    }
    return total > 0 ? total % 7 : -1;
  }

  void pay({required int amount}) => coins.add(amount + 1);
}
