//! Turns Ctrl-C and a request to terminate into an interrupt.

use xeric::run::Interrupt;

pub fn interrupt_on_signal() -> Interrupt {
    let interrupt = Interrupt::default();
    let handler = interrupt.clone();
    // Without a handler a signal still ends the run and its tests; only the partial report is lost.
    let _ = ctrlc::set_handler(move || handler.raise());
    interrupt
}
