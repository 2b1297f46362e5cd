import unittest

from cart import shipping, subtotal


class CartTest(unittest.TestCase):
    def test_the_subtotal_adds_up_every_item(self):
        self.assertEqual(subtotal([(250, 2), (100, 3)]), 800)

    def test_members_ship_for_free(self):
        self.assertEqual(shipping(100, is_member=True), 0)

    def test_others_pay_for_shipping(self):
        self.assertGreater(shipping(100, is_member=False), 0)
