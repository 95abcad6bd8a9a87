//! The registry is per program, so a clash needs a program of its own.

use soundwake_plugin::prelude::*;

macro_rules! twin {
    ($plugin:ident) => {
        #[derive(Deserialize, Serialize, JsonSchema)]
        struct $plugin {}

        impl Plugin for $plugin {
            type Kind = dyn Shape;
            const NAME: &'static str = "disc";

            fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
                Ok(Box::new(Outline::from_curve(64, |angle| angle.sin_cos().into())?))
            }
        }

        register!($plugin);
    };
}

twin!(First);
twin!(Second);

#[test]
fn two_plugins_with_one_name_are_an_error() {
    let cause = soundwake_plugin::testing::build::<dyn Shape>(r#""disc""#).err().unwrap().cause;
    assert!(["`disc`", "First", "Second"].iter().all(|part| cause.contains(part)), "{cause}");
}
