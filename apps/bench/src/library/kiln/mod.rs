use super::*;
#[derive(Clone,Copy)] pub enum Style{Usual,PerDraw,Bindless,Afresh}
impl Style{pub fn is_supported(self)->Result<bool>{Ok(true)}}
pub struct KilnScene; pub struct KilnVariants;
impl KilnScene{pub fn new(_:&Arc<Scene>,_:Style)->Result<ash::AshScene>{panic!()}}
impl KilnVariants{pub fn new(_:Option<&std::path::Path>)->Result<ash::AshVariants>{panic!()}}
impl ash::AshVariants{pub fn compiler_runs(&self)->u64{0}}
