//! Plays steps at a chosen speed.

use std::time::{Duration, Instant};

/// Steps in a second.
const SPEEDS: [f64; 9] = [0.25, 0.5, 1.0, 2.0, 5.0, 15.0, 60.0, 300.0, 2000.0];
const SHORTEST_FRAME: Duration = Duration::from_millis(33);

pub(super) struct Player {
    speed: usize,
    /// While playing, the time up to which steps have been taken.
    played_until: Option<Instant>,
}

impl Default for Player {
    fn default() -> Self {
        Player { speed: 2, played_until: None }
    }
}

impl Player {
    pub(super) fn start(&mut self, now: Instant) {
        self.played_until = Some(now);
    }

    pub(super) fn stop(&mut self) {
        self.played_until = None;
    }

    pub(super) fn is_playing(&self) -> bool {
        self.played_until.is_some()
    }

    pub(super) fn change_speed(&mut self, faster: bool) {
        self.speed = self.speed.saturating_add_signed(if faster { 1 } else { -1 }).min(SPEEDS.len() - 1);
        self.played_until = self.played_until.map(|_| Instant::now());
    }

    fn interval(&self) -> Duration {
        Duration::from_secs_f64(1.0 / SPEEDS[self.speed])
    }

    /// The steps to take now. Time spent suspended or stalled is not made up for.
    pub(super) fn due(&mut self, now: Instant) -> usize {
        let Some(until) = self.played_until else { return 0 };
        let elapsed = now.saturating_duration_since(until).min(self.interval() + 4 * SHORTEST_FRAME);
        let due = elapsed.div_duration_f64(self.interval()) as u32;
        self.played_until = now.checked_sub(elapsed.saturating_sub(self.interval() * due));
        due as usize
    }

    pub(super) fn next_in(&self, now: Instant) -> Option<Duration> {
        Some((self.played_until? + self.interval()).saturating_duration_since(now).max(SHORTEST_FRAME))
    }

    pub(super) fn describe(&self) -> String {
        format!("{} {}/s", if self.is_playing() { "playing" } else { "paused" }, SPEEDS[self.speed])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_steps_at_its_speed_and_skips_a_stall() {
        let (mut player, start) = (Player { speed: 6, played_until: None }, Instant::now());
        assert_eq!((player.due(start), player.next_in(start)), (0, None));
        player.start(start);
        let in_a_second: usize = (1..=25).map(|frame| player.due(start + frame * Duration::from_millis(40))).sum();
        assert!((59..=60).contains(&in_a_second));
        assert!(player.due(start + Duration::from_secs(60)) < 10);
    }
}
