/** The names of the tags of Exif 2.32, by directory. */
type Names = Readonly<Record<number, string>>;

/** Names for runs of consecutive tags, by the first tag of each run. */
function runs(table: Names): Names {
  return Object.fromEntries(
    Object.entries(table).flatMap(([first, names]) =>
      names.split(/\s+/).map((name, index) => [Number(first) + index, name]),
    ),
  );
}

export const Pointer = { exif: 34665, gps: 34853, interoperability: 40965 } as const;

export const IMAGE_TAGS: Names = {
  ...runs({
    256: 'ImageWidth ImageLength BitsPerSample Compression',
    262: 'PhotometricInterpretation',
    270: 'ImageDescription Make Model StripOffsets Orientation',
    277: 'SamplesPerPixel RowsPerStrip StripByteCounts',
    282: 'XResolution YResolution PlanarConfiguration',
    296: 'ResolutionUnit',
    301: 'TransferFunction',
    305: 'Software DateTime',
    315: 'Artist',
    318: 'WhitePoint PrimaryChromaticities',
    513: 'JPEGInterchangeFormat JPEGInterchangeFormatLength',
    529: 'YCbCrCoefficients YCbCrSubSampling YCbCrPositioning ReferenceBlackWhite',
    33432: 'Copyright',
  }),
  [Pointer.exif]: 'Exif IFD Pointer',
  [Pointer.gps]: 'GPS IFD Pointer',
  [Pointer.interoperability]: 'Interoperability IFD Pointer',
};

export const EXIF_TAGS: Names = runs({
  33434: 'ExposureTime',
  33437: 'FNumber',
  34850: 'ExposureProgram',
  34852: 'SpectralSensitivity',
  34855: 'PhotographicSensitivity OECF',
  34864: 'SensitivityType StandardOutputSensitivity RecommendedExposureIndex ISOSpeed',
  36864: 'ExifVersion',
  36867: 'DateTimeOriginal DateTimeDigitized',
  36880: 'OffsetTime OffsetTimeOriginal OffsetTimeDigitized',
  37121: 'ComponentsConfiguration CompressedBitsPerPixel',
  37377: `ShutterSpeedValue ApertureValue BrightnessValue ExposureBiasValue MaxApertureValue SubjectDistance
    MeteringMode LightSource Flash FocalLength`,
  37396: 'SubjectArea',
  37500: 'MakerNote',
  37510: 'UserComment',
  37520: 'SubSecTime SubSecTimeOriginal SubSecTimeDigitized',
  40960: 'FlashpixVersion ColorSpace PixelXDimension PixelYDimension RelatedSoundFile',
  41486: 'FocalPlaneXResolution FocalPlaneYResolution FocalPlaneResolutionUnit',
  41492: 'SubjectLocation ExposureIndex',
  41495: 'SensingMethod',
  41728: 'FileSource SceneType CFAPattern',
  41985: `CustomRendered ExposureMode WhiteBalance DigitalZoomRatio FocalLengthIn35mmFilm SceneCaptureType GainControl
    Contrast Saturation Sharpness DeviceSettingDescription SubjectDistanceRange`,
  42016: 'ImageUniqueID',
  42032: 'CameraOwnerName BodySerialNumber LensSpecification LensMake LensModel LensSerialNumber',
  42240: 'Gamma',
});

export const GPS_TAGS: Names = `VersionID LatitudeRef Latitude LongitudeRef Longitude AltitudeRef Altitude TimeStamp
  Satellites Status MeasureMode DOP SpeedRef Speed TrackRef Track ImgDirectionRef ImgDirection MapDatum DestLatitudeRef
  DestLatitude DestLongitudeRef DestLongitude DestBearingRef DestBearing DestDistanceRef DestDistance ProcessingMethod
  AreaInformation DateStamp Differential HPositioningError`
  .split(/\s+/)
  .map((name) => `GPS${name}`);
