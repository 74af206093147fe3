//! The kinds of response that the paper studies, as formulas.

use super::Factor;
use crate::base::named::named_enum;

named_enum! {
    pub(crate) enum Family {
        Queue = "mm1", "M/M/1 queue", "Response time against load, with a sharp rise at the end";
        HockeyStick = "hockey-stick", "Hockey stick", "Response time of 50 users at three stations, against think time";
        Bell = "bell", "Bell", "A smooth peak in the middle";
        HiddenBell = "hidden-bell", "Hidden bell", "A peak between two equal starting points, which only exploring finds";
        Bell2 = "bell-2d", "Bell, two inputs", "A smooth peak in the middle of a square";
        Queue2 = "mm4-2d", "M/M/4 queue, two inputs", "Response time against two kinds of load";
        Network2 = "network-2d", "Queueing network, two inputs", "Response time against think time and one station's demand";
        Bell3 = "bell-3d", "Bell, three inputs", "A smooth peak in a cube";
        Network3 = "network-3d", "Queueing network, three inputs", "Response time against think time and two stations' demands";
    }
}

fn bell(place: &[f64], centre: &[f64], width: f64) -> f64 {
    (-place.iter().zip(centre).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / (2.0 * width * width)).exp()
}

/// The response time of M/M/m, in service times, by Erlang's formulas.
fn queue(servers: u8, utilisation: f64) -> f64 {
    let offered = f64::from(servers) * utilisation;
    let blocked =
        (1..=servers).fold(1.0, |blocked, server| offered * blocked / (f64::from(server) + offered * blocked));
    1.0 + blocked / (1.0 - utilisation * (1.0 - blocked)) / (f64::from(servers) * (1.0 - utilisation))
}

/// The response time of 50 users, by mean value analysis.
fn network(demands: [f64; 3], think: f64) -> f64 {
    let mut waiting: [f64; 3] = [0.0; 3];
    let mut times: [f64; 3] = [0.0; 3];
    for users in 1..=50 {
        times = std::array::from_fn(|station| demands[station] * (1.0 + waiting[station]));
        waiting = times.map(|time| time * f64::from(users) / (think + times.iter().sum::<f64>()));
    }
    times.iter().sum()
}

impl Family {
    pub(super) fn factors(self) -> Vec<Factor> {
        let count = match self {
            Self::Queue | Self::HockeyStick | Self::Bell | Self::HiddenBell => 1,
            Self::Bell2 | Self::Queue2 | Self::Network2 => 2,
            Self::Bell3 | Self::Network3 => 3,
        };
        ["x", "y", "z"][..count].iter().map(|name| Factor::real(name, 0.0, 1.0)).collect()
    }

    pub(super) fn at(self, p: &[f64]) -> f64 {
        match self {
            Self::Queue => queue(1, 0.95 * p[0]),
            Self::HockeyStick => network([0.1, 0.06, 0.04], 20.0 * p[0]),
            Self::Bell => bell(p, &[0.5], 0.1),
            Self::HiddenBell => bell(p, &[0.25], 0.1),
            Self::Bell2 => bell(p, &[0.5, 0.5], 0.15),
            Self::Queue2 => queue(4, 0.95 * (0.6 * p[0] + 0.4 * p[1])),
            Self::Network2 => network([0.05 + 0.1 * p[1], 0.06, 0.04], 20.0 * p[0]),
            Self::Bell3 => bell(p, &[0.4, 0.5, 0.6], 0.15),
            Self::Network3 => network([0.05 + 0.1 * p[1], 0.02 + 0.1 * p[2], 0.04], 20.0 * p[0]),
        }
    }
}
