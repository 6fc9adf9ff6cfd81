//! What was found in an object, in words for a musician.

use eigentone_dsp::modal::{ModalModel, Prediction};
use eigentone_dsp::{Model, Zone};

/// What a zone's model does. Each field holds whole sentences, and none is a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// How the object answers a harder strike.
    pub found: String,
    /// How well its nonlinear terms predicted sound that their fit had not used.
    pub prediction: Option<String>,
    /// The take that would teach it most, if one is missing.
    pub invitation: Option<String>,
}

/// Describes a learned zone.
pub fn describe(zone: &Zone) -> Description {
    let Model::Modal(model) = &zone.model else {
        let found = "It plays the cycles of a held sound, and follows your gestures.".to_owned();
        return Description { found, prediction: None, invitation: None };
    };
    let strengths = zone.response.take_count();
    let mut sentences = behaviours(model, zone.response.cascade.is_some());
    if strengths > 1 {
        sentences.push(format!("It knows {strengths} strengths, and blends between them."));
    }
    let invitation = "Softer strikes are a guess so far. Add a soft take of the same object, \
        recorded at the same level, and they will be learned too.";
    Description {
        found: sentences.join(" "),
        prediction: zone.response.prediction.map(prediction),
        invitation: (strengths == 1).then(|| invitation.to_owned()),
    }
}

fn behaviours(model: &ModalModel, has_cascade: bool) -> Vec<String> {
    let mut sentences = Vec::new();
    if has_cascade || model.bloom > 0.0 {
        sentences.push(
            "Hit hard, its energy climbs from the low modes into a shimmer, and a roll swells."
                .to_owned(),
        );
    }
    if model.glide != 0.0 {
        let cents = 1200.0 * (1.0 + model.glide).log2();
        let way = if cents > 0.0 { "sharp" } else { "flat" };
        sentences
            .push(format!("A hard strike starts {:.0} cents {way}, and settles.", cents.abs()));
    }
    if !model.triads.is_empty() {
        sentences
            .push("Its partials feed each other, and more so the harder it is hit.".to_owned());
    }
    if sentences.is_empty() {
        sentences.push("Its modes ring independently, as a bar's or a bell's do.".to_owned());
    }
    sentences
}

fn prediction(Prediction { nonlinear_db, linear_db, .. }: Prediction) -> String {
    format!(
        "On sound that the fit did not use, it was {nonlinear_db:.1} dB off, and a linear model \
        {linear_db:.1} dB."
    )
}
