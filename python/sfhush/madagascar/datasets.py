"""The public data of the book, by pinned address and checksum."""

from dataclasses import dataclass
from pathlib import Path

import pooch

from sfhush.errors import HushError
from sfhush.formats.base import Axis

ADDRESS = "https://raw.githubusercontent.com"
_LARGEST = 2**24  # bytes: larger files of a user's are not searched for a renamed dataset
_CHEN = "chenyk1990/reproducible_research/795d2e2217f21261a0372abc5f503a1d6b601fc6"


@dataclass(frozen=True)
class Dataset:
    """A public file, by repository, commit and `path`. Raw floats need `axes`."""

    path: str
    sha256: str
    axes: tuple[Axis, ...] = ()

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def find(self, folder: str | None, address: str | None, cache: Path | None = None) -> Path:
        """Find the file in the folder, or else the cache, downloading from `address` if set."""
        cache = cache or Path(pooch.os_cache("sfhush"))
        path = Path(folder or cache, self.name).absolute()
        if folder and not path.is_file():
            path = self._renamed(Path(folder).absolute()) or path
        if not folder and address:
            pooch.get_logger().setLevel("ERROR")
            try:
                downloader = pooch.HTTPDownloader(timeout=20)
                pooch.retrieve(
                    f"{address}/{self.path}",
                    f"sha256:{self.sha256}",
                    self.name,
                    cache,
                    downloader=downloader,
                )
            except OSError as error:
                raise HushError(
                    f"{self.name} could not be downloaded ({type(error).__name__})"
                ) from None
            except ValueError:
                raise HushError(f"the download of {self.name} has the wrong checksum") from None
        if not path.is_file():
            raise HushError(f"{self.name} is not in {folder or 'the cache, and downloads are off'}")
        if pooch.file_hash(str(path)) != self.sha256:
            raise HushError(f"{path} has the wrong checksum")
        return path

    def _renamed(self, folder: Path) -> Path | None:
        """A copy under any name in the folder, or in those directly below it."""
        files = (path for path in (*folder.glob("*"), *folder.glob("*/*")) if path.is_file())
        small = (path for path in files if path.stat().st_size < _LARGEST)
        return next((path for path in small if pooch.file_hash(str(path)) == self.sha256), None)


DATASETS = {
    "marmousi": Dataset(
        "PyLops/pylops/cca7184e80da3af1ec27173df7905b676799ec23/testdata/avo/poststack_model.npz",
        "79cb823050e839ca80d1f657166ef2dfc148053cc6070100ee18198287320a18",
    ),
    "teapot": Dataset(
        "ahay/src/24dce85a3f6f4954f60452e7acdb03ab52a57809/book/tccs/interpfault/interpfault-teapot/seis.rsf@",
        "a9062f169ad874cbe668570e71abe176098eea10597ed9fa8cb22fd0a4980532",
        (Axis(401, 0.004, 0.6, "Time", "s"), Axis(357, 1, 1, "Trace")),
    ),
    "f3": Dataset(
        "xinwucwp/mhe/a458d9bd5185cde0e03fc95dd4df3f91174f4872/data/2d/f3d/f3d178Sub2.dat",
        "2952db4c32ebf93b383e6c8b2bd6802a2b887a22997545a4058bd97d876da46f",
    ),
    "f3cube": Dataset(
        "equinor/segyio/ce7bf86e4bee75f3296a5a756fa123e981a04fea/test-data/f3.sgy",
        "6008d05547c6b8f6050cea7ca4683f1be3fac260235cad47eb5e61ee05d2ce23",
    ),
    "freeusp": Dataset(
        f"{_CHEN}/asa/freeusp/stack.bin",
        "3cd287f54b6fa13645932e4b6f39aacc072015565057ce5bff2cae35c51d4768",
    ),
    "viking": Dataset(
        "equinor/segyio/ce7bf86e4bee75f3296a5a756fa123e981a04fea/python/tutorials/viking_small.segy",
        "472c0ccf4577ab94e021ff82726cc8bfae8f894bf0de889d28289a7030fa4eed",
    ),
    "forge": Dataset(
        "aaspip/data/8f94e5bd2de539d997f438d4c6fd912d181796b2/forge0723.bin",
        "90c5eb7edd65cb2ad5ea78c85f936e9d5e48a517e25e2d34f164ba0c90f1e39a",
    ),
    "fibre": Dataset(
        "YangLiuqing-add/SLKNet/c88801a31c79e0ff5dc09b07b8303353169d34a9/Data/FORGE/Train/Noisy/Noisy_16.mat",
        "a2c9e88be1e936808e17586a4f4d44d676e2c29ae37495779c49f1aaa3d670a0",
    ),
    "hum": Dataset(
        "JoseCunhaTeixeira/PAC/a6c766b7d40e3f58c959b01d77767108d5dac738/data/input/active_p1/1.dat",
        "5830f9d8317981b2fcb5ed7a005fec9107f8212661078fc71e6af1f34d1234da",
    ),
    "geophones": Dataset(
        "JohnWStockwellJr/SeisUnix/4db4181f654e474507721412bd333708b62f81a1/src/Maketars/Third_Party/seg2segy/File010690.su",
        "6a6d2e8f8d43c06a67a66877bc6cc11d6d1643f5c87358b0e2d45f9c68a0d09c",
    ),
    "radar": Dataset(
        "NSGeophysics/GPRPy/0031b5ccefc8485c70c01a168b1da7f586c37933/gprpy/exampledata/SnS/ComOffs/XLINE00.DT1",
        "054d2988cd132a77319020f3b8e1f51b03d6025ae80670a39f5729f8d7ecd940",
    ),
    "elf": Dataset(  # released, so users' flows may name it
        f"{_CHEN}/optnoise/prestack/elfgath.rsf",
        "297b793ddaaece1e7219eeae8b5cd77c3301fd010ae2408b80a8ae38ce3ed523",
    ),
    "alaska": Dataset(
        f"{_CHEN}/nonMada/dlcoh/alaska_1501_534_4ms.bin",
        "f37bce9650fab9475a90b6c5005ed71d2de3f8352797df2e4c9b111ab93ba055",
        (Axis(1501, 0.004, 0, "Time", "s"), Axis(534, 1, 1, "Trace")),
    ),
    "shot": Dataset(
        f"{_CHEN}/sosvmf/field/field.rsf",
        "b0cfd9e0b48c8a2cab5b62eb31705a8e24be4053f86c1ad4de0aeb03e9f679d2",
    ),
    "image": Dataset(
        f"{_CHEN}/orthon/field/image2d.rsf",
        "b55f1e4b23e891c6440bc1a76ea7c774616e438e0657b0d7be72eb4efc09b60e",
    ),
    "oz16": Dataset(
        "JohnWStockwellJr/SeisUnix/4db4181f654e474507721412bd333708b62f81a1/src/demos/Noise/Ground_Roll/ozdata.16",
        "e0d90e98d45bb09a9fb029c4336361ffcd6c5e9b69e7244ed83bf51d97a88968",
    ),
    "gom": Dataset(
        "msacchi/SeismicLab/f9d112f969a5e754753bd95a27d2e702f98b0784/SeismicLab_data/gom_cdp_nmo.su",
        "84619fb223eb0146a7ca70833d77873385104418e70624f26e4c80209305e990",
    ),
    "masw": Dataset(
        "fosghen/masw/09623b89ec2dea4dd9ff7b3ff95654b5ed5d835f/20.segy",
        "7bdd3d2c77c3bed509708359e0fa2525ea33081e9358b47ab5ea03aff480f48d",
    ),
    "real3d": Dataset(
        "aaspip/data/8f94e5bd2de539d997f438d4c6fd912d181796b2/real3d.bin",
        "ee8cd87bad3f9a43615fc0a7164b8a56563599e4fa1479b9e70be839599ef753",
        (Axis(300, 1, 0, "Sample"), Axis(100, 1, 1, "Trace"), Axis(10, 1, 1, "Line")),
    ),
}
