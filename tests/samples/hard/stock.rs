use std::time::{Duration, Instant};

pub enum Level {
    Low = 1,
    High = 2,
}

pub struct Stock {
    pub count: usize,
    pub weight: f64,
    pub slots: [u8; 2 + 2],
}

fn store(_name: String) {}

impl Stock {
    pub fn take(&mut self, wanted: usize, name: String) -> Option<usize> {
        if wanted == 0 {
            store(name);
            return None;
        }
        let label = name + "!";
        let Some(left) = self.count.checked_sub(wanted) else {
            return None;
        };
        self.count -= wanted;
        self.weight = self.weight * 0.5 + left as f64;
        let rank;
        if label.len() > 3 && !label.is_empty() {
            rank = 1;
        } else {
            rank = left % 4;
        }
        if rank as u32 > 2 { Some(rank - 1) } else { Some(left) }
    }

    pub fn sums(&self, start: Instant, is_open: bool) -> usize {
        let mut all: Vec<u8> = Vec::new();
        let mut seen = Vec::new();
        for index in 0..self.count {
            if index % 2 == 1 {
                continue;
            }
            all.push(self.slots[index] / 2);
            seen.push(index);
        }
        let due = start + Duration::from_secs(2);
        let weight = match is_open {
            true if due > start => 1.5,
            true => self.weight,
            false => panic!("closed"),
        };
        let weight = weight as usize;
        let mut step = weight;
        let found = loop {
            step += 1;
            if step > 9 {
                break step;
            }
        };
        while let Some(last) = all.pop() {
            step *= last.pow(2) as usize;
        }
        found + step + seen.len()
    }
}
