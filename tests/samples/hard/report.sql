CREATE TABLE orders (id INTEGER PRIMARY KEY, customer TEXT, total INTEGER CHECK (total >= 0), paid INTEGER);

INSERT INTO orders VALUES (1, 'a', 10 * 2, 0);

update orders set total = total - 5 where not paid and customer is not null;

SELECT DISTINCT o.customer, count(*) + 1, round(sum(o.total) / 100, 2)
FROM orders o
JOIN orders p ON p.id = o.id + 1
WHERE (o.total > :least OR o.customer LIKE 'a%')
  AND o.id NOT IN (SELECT id FROM orders WHERE paid <> 0)
  AND o.total BETWEEN 1 AND 500
GROUP BY o.customer
HAVING count(*) >= 2
ORDER BY 1 DESC
LIMIT 10;

DELETE FROM orders WHERE CASE WHEN paid = 1 THEN total ELSE 0 END < 3;
