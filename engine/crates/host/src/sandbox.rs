//! The limits within which every call to a plugin runs.

use std::time::Duration;

use once_cell::sync::OnceCell;
use wasmtime::component::{Instance, InstancePre};
use wasmtime::{Config, Engine, Store, StoreLimits, StoreLimitsBuilder, Trap};

use crate::Fault;

const TICK: Duration = Duration::from_millis(100);
/// The time that any call gets. Ordinary calls take milliseconds; the margin is for a machine under load.
const BASE_TIME: Duration = Duration::from_secs(3);
/// A call gets one more second for this many bytes of source.
const BYTES_A_SECOND: usize = 200_000;
const MEMORY: usize = 1 << 30;
/// The most that one call may return.
const OUTPUT: usize = 256 << 20;

pub type Sandbox = Store<StoreLimits>;

pub fn engine() -> Result<&'static Engine, Fault> {
    static ENGINE: OnceCell<Engine> = OnceCell::new();
    ENGINE.get_or_try_init(|| {
        let mut config = Config::new();
        config.epoch_interruption(true).wasm_backtrace_max_frames(None);
        let engine = Engine::new(&config).map_err(|error| Fault::Runtime(error.to_string()))?;
        let clock = engine.clone();
        let tick = move || {
            loop {
                std::thread::sleep(TICK);
                clock.increment_epoch();
            }
        };
        std::thread::Builder::new().spawn(tick).map_err(|error| Fault::Runtime(error.to_string()))?;
        Ok(engine)
    })
}

/// Makes one call on a fresh instance. A failure comes back as its cause in plain words.
pub fn call<T>(
    component: &InstancePre<StoreLimits>,
    source_len: usize,
    call: impl FnOnce(&mut Sandbox, &Instance) -> wasmtime::Result<Result<T, String>>,
) -> Result<T, String> {
    let limits = StoreLimitsBuilder::new().memory_size(MEMORY).memories(1).table_elements(1 << 20).instances(16);
    let mut store = Store::new(component.engine(), limits.trap_on_grow_failure(true).build());
    store.limiter(|limits| limits);
    store.set_hostcall_fuel(OUTPUT);
    let time = BASE_TIME + Duration::from_secs((source_len / BYTES_A_SECOND) as u64);
    store.set_epoch_deadline((time.as_millis() / TICK.as_millis()) as u64);
    match component.instantiate(&mut store).and_then(|instance| call(&mut store, &instance)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(message)) => Err(format!("it failed: {}", message.chars().take(500).collect::<String>())),
        Err(error) => Err(match (error.downcast_ref::<Trap>(), format!("{error:#}")) {
            (Some(Trap::Interrupt), _) => format!("it ran past its limit of {} s", time.as_secs()),
            (Some(Trap::StackOverflow), _) => "it overflowed its stack".to_owned(),
            (Some(trap), _) => format!("it crashed ({trap})"),
            (None, text) if text.contains("growing memory") => {
                format!("it passed its limit of {} MiB of memory", MEMORY >> 20)
            }
            (None, text) if text.contains("fuel") => format!("it returned more than the limit of {} MiB", OUTPUT >> 20),
            (None, text) => format!("it crashed ({text})"),
        }),
    }
}
