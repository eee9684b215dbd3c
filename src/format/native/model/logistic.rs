//! The logistic function and its inverse, as tables built from integers.
//!
//! Chances are out of 65,536, and logits are in 256ths.

pub(super) const LIMIT: i32 = 3071;

static SQUASH: [u16; 2 * LIMIT as usize + 1] = {
    /// e to the power of -1/256, times 2⁶².
    const STEP: u128 = 4_593_706_758_521_714_574;
    let (mut table, mut power, mut logit) = ([0; 2 * LIMIT as usize + 1], 1u128 << 62, 0);
    while logit <= LIMIT as usize {
        let chance = (1 << 78) / ((1 << 62) + power);
        table[LIMIT as usize + logit] = chance as u16;
        table[LIMIT as usize - logit] = (0x1_0000 - chance) as u16;
        (power, logit) = ((power * STEP) >> 62, logit + 1);
    }
    table
};

static STRETCH: [i16; 4096] = {
    let (mut table, mut index, mut logit) = ([0; 4096], 0, 0);
    while index < 4096 {
        while (SQUASH[logit] as usize) < index * 16 + 8 {
            logit += 1;
        }
        table[index] = logit as i16 - LIMIT as i16;
        index += 1;
    }
    table
};

#[inline(always)]
pub(super) fn squash(logit: i32) -> i32 {
    SQUASH[(logit.clamp(-LIMIT, LIMIT) + LIMIT) as usize].into()
}

#[inline(always)]
pub(super) fn stretch(chance: u32) -> i32 {
    STRETCH[(chance >> 4) as usize & 4095].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_real_functions() {
        for logit in (-LIMIT..=LIMIT).step_by(7) {
            let real = 65536.0 / (1.0 + (-f64::from(logit) / 256.0).exp());
            assert!((f64::from(squash(logit)) - real).abs() < 1.01 && (1..65536).contains(&squash(logit)));
            assert!(logit.abs() > 1000 || (stretch(squash(logit) as u32) - logit).abs() <= 3);
        }
    }
}
